from _inward_command import main

main()
