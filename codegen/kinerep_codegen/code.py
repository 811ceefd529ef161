"""The code form of a classifier: C that spells the model out."""

from collections.abc import Sequence

from kinerep_codegen.classifiers import Classifier, Dense, require


def classifier_code(
    classifier: Classifier, name: str, features: Sequence[str], classes: Sequence[str]
) -> tuple[str, str]:
    """Static definitions prefixed with ``name``, and the statements of a function that fills
    ``int32_t *scores`` from ``const int16_t *features``.

    ``features`` and ``classes`` are C constants to index those arrays with.
    """
    from kinerep_codegen.through_m2cgen import boosted_code, linear_code

    if isinstance(classifier, Dense):
        require(len(classifier.layers) == 1, "a network has only the table form")
        return "", linear_code(classifier.layers[0], features, classes)
    if classifier.votes:
        from kinerep_codegen.through_emlearn import forest_code

        return forest_code(classifier, name, features)
    return "", boosted_code(classifier, features, classes)
