from headloss.cli.main import main

main()
