"""The words that the library's arguments take. Each is checked where it is used."""

from typing import Any, Literal, Protocol, TypeAlias, runtime_checkable


@runtime_checkable
class Frame(Protocol):
    """A pandas table."""

    def to_csv(self) -> Any: ...


class Estimator(Protocol):
    """A scikit-learn classifier, pipeline or search."""

    def fit(self, inputs: Any, classes: Any, /) -> Any: ...


LiveSetName: TypeAlias = Literal["rolling", "trend", "spectrum", "bands", "epoch"]
FeatureSetName: TypeAlias = Literal[LiveSetName, "night", "imbef", "psg", "psg-epoch"]
ClassifierName: TypeAlias = Literal[
    "network",
    "tree",
    "forest",
    "extra-trees",
    "bagged-trees",
    "boosted",
    "xgboost",
    "adaboost",
    "rusboost",
    "logistic",
    "lda",
    "linear-svm",
    "rbf-svm",
    "quadratic-svm",
    "slp",
    "mlp",
    "svm-regression",
    "svm-weighted",
    "vote",
    "weighted-vote",
]
CompareOnlyName: TypeAlias = Literal["qda", "naive-bayes", "knn"]
SchemeName: TypeAlias = Literal["rk6", "rk5", "rk4", "rk3", "rk2", "aasm5", "aasm4", "aasm3", "aasm2"]
StandardName: TypeAlias = Literal["rk", "aasm", "reactions"]
SiteName: TypeAlias = Literal["central", "frontal"]
SelectorName: TypeAlias = Literal["importance", "univariate", "pca"]
ProtocolName: TypeAlias = Literal["subjects", "datasets", "blocks", "shuffled"]
TargetName: TypeAlias = Literal["c", "arduino"]
