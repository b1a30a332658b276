"""`unpan evaluate`."""

import json
from pathlib import Path

import click

from unpan._cli import terminal
from unpan._cli.options import PATH


@click.command()
@click.argument("references", type=PATH)
@click.argument("estimates", type=PATH)
@click.option(
    "--bss-eval/--no-bss-eval",
    default=None,
    help="Add BSS Eval's SDR, ISR, SIR and SAR.  [default: if the extra 'eval' is installed]",
)
@click.option("--peass", is_flag=True, help="Add OPS, TPS, IPS and APS (slow; extra 'peass').")
@click.option(
    "--window",
    type=float,
    default=1.0,
    show_default=True,
    metavar="SECONDS",
    help="BSS Eval's window, or 0 for the whole length.",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table.")
def evaluate(
    references: Path,
    estimates: Path,
    bss_eval: bool | None,
    peass: bool,
    window: float,
    as_json: bool,
) -> None:
    """Score estimated stems against the true ones.

    REFERENCES and ESTIMATES are folders, whose files are matched by name. Higher is better.
    """
    from unpan._evaluation import metrics
    from unpan._evaluation.evaluate import evaluate

    scores = evaluate(references, estimates, bss_eval=bss_eval, peass=peass, window=window)
    terminal.say_lines(json.dumps(scores.to_dict(), indent=2) if as_json else str(scores))
    if bss_eval is None and not as_json and not metrics.has_museval():
        terminal.note("For BSS Eval's SDR, ISR, SIR and SAR too: pip install 'unpan[eval]'.")
