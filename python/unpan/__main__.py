"""``python -m unpan``."""

from unpan._cli.main import main

if __name__ == "__main__":
    main()
