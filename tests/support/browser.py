"""What the dashboard's charts show, as a browser has drawn them."""

# A spreadsheet would run this as a formula, and a browser as a script.
HOSTILE = '=1+1<img src=x onerror="document.title=1">'
PHONE_WIDTH = 360
# Runs in the page. Only the traces of medians have this hover template.
CHART_HAS_MEDIANS = """expected => {
    const traces = document.getElementById("fan-chart").data ?? [];
    const medians = traces.filter((trace) => trace.hovertemplate === "%{text}");
    const firstMedians = medians.map((trace) => [trace.name, trace.y[0]]);
    return JSON.stringify(firstMedians) === JSON.stringify(expected);
}"""


def expect_medians(page, medians):
    """Wait until the chart shows just these models, in this order, each starting at the given median."""
    expected = [[model, median] for model, median in medians.items()]
    page.wait_for_function(CHART_HAS_MEDIANS, arg=expected)


def expect_traces(page, chart, axis, expected):
    """Wait until the chart's named traces have these values."""
    script = """([chart, axis, expected]) => Object.entries(expected).every(([name, values]) => {
        const trace = document.getElementById(chart).data?.find((trace) => trace.name === name);
        return JSON.stringify(trace?.[axis]) === JSON.stringify(values);
    })"""
    page.wait_for_function(script, arg=[chart, axis, expected], timeout=10_000)
