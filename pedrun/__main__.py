from pedrun.cli.main import main

main()
