"""Search for the best settings of the imbef staging set.

It finds the classifier, then the models' wavelet and order, then the energies' wavelet and level.
Run it again after an interruption, and it resumes.

example:
  nodoff tune recordings.csv --scheme aasm5 --wavelets db1 db4 sym2 --orders 5 6
"""

import argparse
from pathlib import Path

from nodoff import training_arguments as shared
from nodoff.arguments import count, say


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_data(parser)
    parser.add_argument("--cache", type=Path, default=Path("nodoff-tune"), metavar="DIR", help="default: nodoff-tune")
    parser.add_argument("--classifiers", nargs="+", metavar="NAME", help="default: the six of Shen et al. (2020)")
    parser.add_argument("--wavelets", nargs="+", metavar="NAME", help="default: their fifteen")
    parser.add_argument("--orders", nargs="+", type=count, metavar="N", help="default: 5 to 10")
    parser.add_argument("--levels", nargs="+", type=count, metavar="N", help="default: 3 to 7")
    shared.add_protocol(parser)
    shared.add_staging(parser, selects=False)


def run(arguments: argparse.Namespace) -> None:
    from nodoff.library.options import choices_of, data_of
    from training.staging.imbef_search import Search, SearchSpace
    from training.validation.folds import SplitProtocol
    from training.validation.workers import on_cluster

    options = shared.recipe_options(arguments)
    protocol = SplitProtocol(arguments.protocol or SplitProtocol.SUBJECTS)
    space = SearchSpace(**{name: vars(arguments)[name] for name in vars(SearchSpace()) if vars(arguments)[name]})
    entries = data_of(arguments.manifest, options).entries()
    with on_cluster(arguments.cluster):
        best, accuracy = Search(entries, choices_of(options), protocol, arguments.folds, arguments.cache, say).run(
            space
        )
    print(f"best: {best}")
    print(f"accuracy {100 * accuracy:.2f} %, {protocol.description}; the best of many tries is itself optimistic")
    print(f"options for train or evaluate: {best.flags}")
