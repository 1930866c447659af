from o2pdb.cli import main

main()
