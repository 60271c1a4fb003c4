inward_part(scheme inward_mesh)
inward_part(solver inward_scheme)
