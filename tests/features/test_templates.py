import pytest

from ccg.errors import ModelError
from features.templates import TEMPLATES, compile_templates


@pytest.mark.parametrize(
    ("group", "template", "lacking"),
    [("leaf", "hc rule", "rule"), ("unary", "rule dw", "dw"), ("binary", "slot", "slot"), ("dependency", "ow", "ow")],
)
def test_a_template_may_name_only_what_its_node_has(group, template, lacking):
    with pytest.raises(ModelError, match=f"names {lacking}, which no {group} has"):
        compile_templates({group: [template]})


def test_the_built_in_templates_compile():
    assert len(compile_templates(TEMPLATES).seeds) == sum(map(len, TEMPLATES.values()))
