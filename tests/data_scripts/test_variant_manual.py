from data_scripts.variant_model import manual
from splicesite.variants.prediction.model import shipped_variant_model


def test_the_page_of_terms_is_what_the_declarations_and_the_shipped_model_give():
    """If only a term's wording changed, write `manual.page(shipped_variant_model())` to `manual.PAGE`."""
    assert manual.PAGE.read_text("utf-8") == manual.page(shipped_variant_model())
