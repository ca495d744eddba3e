from diaby.commands import main

main()
