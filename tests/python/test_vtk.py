"""VTK's own readers must find each value at its node's position."""

import meshio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import VTK_VERTEX
from vtkmodules.vtkIOLegacy import vtkDataSetReader
from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLPolyDataReader

READERS = {"vtk": vtkDataSetReader, "vti": vtkXMLImageDataReader, "vtp": vtkXMLPolyDataReader}


def read_back(extension):
    reader = READERS[extension]()
    reader.SetFileName(f"u.{extension}")
    reader.Update()
    data = reader.GetOutput()
    positions = np.array([data.GetPoint(i) for i in range(data.GetNumberOfPoints())])
    return data, positions, vtk_to_numpy(data.GetPointData().GetScalars())


@pytest.mark.parametrize("extension", ["vtk", "vti"])
@pytest.mark.parametrize("dimension", [2, 3])
def test_a_grid(command, capfd, extension, dimension):
    shape, lower, upper = np.array([[7, 5, 4], [-1, 1e6, 0.25], [2.5, 1e6 + 1, 0.75]])[:, :dimension]
    grid, box = (
        "x".join(f"{n:.0f}" for n in shape),
        ",".join(f"{a}:{b}" for a, b in zip(lower, upper, strict=True)),
    )
    np.save("rhs.npy", np.random.default_rng(1).uniform(1, 2, shape.astype(int)))
    command(
        f"solve --equation eikonal --grid {grid} --box={box} --rhs rhs.npy --out u.npy --out u.{extension}"
    )

    _, positions, values = read_back(extension)
    indices = (positions[:, :dimension] - lower) / (upper - lower) * shape - 0.5
    assert len(values) == shape.prod()
    assert_allclose(indices, indices.round(), atol=1e-6)
    assert_array_equal(values, np.load("u.npy")[tuple(indices.round().astype(int).T)])
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("extension", ["vtk", "vtp"])
@pytest.mark.parametrize("dimension", [2, 3])
def test_a_cloud(command, capfd, extension, dimension):
    points = np.random.default_rng(2).uniform(size=(301, dimension))
    np.save("points.npy", points)
    np.save("inside.npy", np.linalg.norm(points - 0.5, axis=1) < 0.4)
    command(
        f"solve --equation eikonal --points points.npy --domain inside.npy --out u.npy --out u.{extension}"
    )

    data, positions, values = read_back(extension)
    assert_array_equal(positions, np.pad(points, [(0, 0), (0, 3 - dimension)]))
    assert_array_equal(values, np.load("u.npy"))
    # ParaView draws only the points that are in a cell.
    cells = data.GetVerts() if extension == "vtp" else data.GetCells()
    assert_array_equal(vtk_to_numpy(cells.GetConnectivityArray()), np.arange(301))
    assert {data.GetCellType(i) for i in range(301)} == {VTK_VERTEX}
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("dimension", [2, 3])
def test_meshio_reads_a_cloud_and_its_diagnostics(command, dimension):
    points = np.random.default_rng(2).uniform(size=(301, dimension))
    np.save("points.npy", points)
    np.save("inside.npy", np.linalg.norm(points - 0.5, axis=1) < 0.4)
    command(
        "solve --equation eikonal --points points.npy --domain inside.npy --out u.npy --out u.vtk "
        "--diagnostics all.vtk"
    )
    for name in ("u.vtk", "all.vtk"):
        mesh = meshio.read(name)
        assert_array_equal(mesh.points[:, :dimension], points)
        assert_array_equal(mesh.cells_dict["vertex"].ravel(), np.arange(301))
        assert_array_equal(mesh.point_data["u"].ravel(), np.load("u.npy"))
    assert len(mesh.point_data) > 1
