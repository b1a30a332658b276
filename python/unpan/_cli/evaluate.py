"""`unpan evaluate`."""

import json
from pathlib import Path

import click

from unpan._cli import terminal
from unpan._cli.options import PATH, quiet_option


@click.command()
@click.argument("references", type=PATH)
@click.argument("estimates", type=PATH)
@click.option(
    "--bss-eval/--no-bss-eval",
    default=None,
    help="Add BSS Eval's SDR, ISR, SIR and SAR.  [default: if the 'eval' extra is installed]",
)
@click.option(
    "--peass",
    is_flag=True,
    help="Add the perceptual scores of PEASS. It is slow, and needs the 'peass' extra.",
)
@click.option(
    "--bss-window",
    "--window",
    "window",
    type=float,
    default=1.0,
    show_default=True,
    metavar="SECONDS",
    help="The length of BSS Eval's scoring windows, or 0 for the whole recording. --window is "
    "another name for this option.",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table.")
@quiet_option
def evaluate(
    references: Path,
    estimates: Path,
    bss_eval: bool | None,
    peass: bool,
    window: float,
    as_json: bool,
) -> None:
    """Score separated stems against the true ones, by SDR and other metrics.

    REFERENCES is a folder of true stems, and ESTIMATES a folder of separated ones. Their files are
    matched by name. For a data set such as MUSDB18, both hold a folder for each track, and the
    medians over the tracks come last. Higher scores are better. After `unpan demo`, try:

    \b
      unpan evaluate unpan-demo/truth unpan-demo/pairwise --no-bss-eval
    """
    from unpan._evaluation import metrics
    from unpan._evaluation.evaluate import evaluate

    with terminal.progress_bar() as progress:
        scores = evaluate(
            references, estimates, bss_eval=bss_eval, peass=peass, window=window, progress=progress
        )
    terminal.say_lines(json.dumps(scores.to_dict(), indent=2) if as_json else str(scores))
    if bss_eval is None and not as_json and not metrics.has_museval():
        terminal.tell(
            "For BSS Eval's SDR, ISR, SIR and SAR too: pip install 'unpan[eval]'.", err=True
        )
