from training.words import main

main()
