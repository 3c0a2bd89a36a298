from foresite.cli import main

main()
