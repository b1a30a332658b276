"""`python -m training` is another name for `python -m training.learned`."""

from training.learned.__main__ import main

if __name__ == "__main__":
    main(prog_name="python -m training")
