"""The top of Outlook: the crop to plan for. It mirrors `model.crops`."""

from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Column, guarded
from harvest_xl.workbook.planning.working.region_figures import typed_or

_CROP, _YEAR = "[past.crop:]", "[past.crop_year:]"


def columns() -> list[Column]:
    level = "=[recent]*(1+[trend])^([last_year]-[recent_year])"
    trend = (
        "=IF([model.crops]<check_years,0,"
        "MAX(-steepest_slope,MIN(steepest_slope,[slope]))*IF([slope]>0,rise_kept,1))"
    )
    growth = '=IF([given.growth]="",IF([model.typed_mean_tons]="",[trend],0),[given.growth])'
    # With the crop typed in, the records need not have one to say which harvest is past.
    last_year = f"=IF([model.needs_tons]=1,MAX({_YEAR}),MAX([past.year:],0))"
    variation = "SQRT(SUMSQ([past.jump:])/([model.crops]-1)/2)"
    return [
        Column("last_year", "Last recorded year", last_year, theme.PLAIN),
        *guarded("AND([model.sound]=1,[model.crops]>1)", *_recent(), *_line()),
        Column("trend", "The trend that is kept", trend, theme.FINE_PERCENT),
        Column("growth", "Growth", growth, theme.FINE_PERCENT),
        Column("level", "Level in the last year", level, theme.CENTS, "ISNUMBER([recent])"),
        Column(
            "base_crop",
            "Crop in the year after the records",
            typed_or("mean_tons", "[level]*(1+[growth])"),
            theme.CENTS,
        ),
        Column(
            "base_sd", "Its deviation", typed_or("sd_tons", f"[base_crop]*{variation}"), theme.CENTS
        ),
    ]


def _first_of(count: str) -> str:
    return f"=LARGE({_YEAR},MIN({count},[model.crops]))"


def _mean(values: str, first: str) -> str:
    return f'=AVERAGEIF({_YEAR},">="&[{first}],{values})'


def _recent() -> list[Column]:
    latest = f"=INDEX({_CROP},MATCH(MAX({_YEAR}),{_YEAR},0))"
    return [
        Column("latest", "The latest crop", latest, theme.AMOUNT),
        Column("recent_from", "The latest crops begin in", _first_of("recent_years"), theme.PLAIN),
        Column("recent", "Their mean", _mean(_CROP, "recent_from"), theme.CENTS),
        Column("recent_year", "Their middle year", _mean(_YEAR, "recent_from"), theme.TENTHS),
    ]


def _line() -> list[Column]:
    """Least squares. SUMPRODUCT takes a year that has no crop as 0."""
    fitted = f"({_YEAR}>=[line_from])"
    apart = f"{fitted}*({_YEAR}-[line_year])"
    squares = f"=SUMPRODUCT({fitted}*1,{_CROP},{_CROP})-[line_count]*[line_mean]^2"
    ahead = "=MAX([line_mean]*(1+[slope]*([last_year]+1-[line_year])),0)"
    return [
        Column("line_count", "Crops on the line", "=MIN(trend_years,[model.crops])", theme.PLAIN),
        Column("line_from", "They begin in", _first_of("trend_years"), theme.PLAIN),
        Column("line_mean", "Their mean", _mean(_CROP, "line_from"), theme.CENTS),
        Column("line_year", "Their middle year", _mean(_YEAR, "line_from"), theme.TENTHS),
        Column("xx", "Sum of squares of the years", f"=SUMPRODUCT(({apart})^2)", theme.CENTS),
        Column("yy", "And of the crops", squares, theme.CENTS),
        Column("xy", "Sum of their products", f"=SUMPRODUCT({apart},{_CROP})", theme.CENTS),
        Column(
            "slope",
            "Slope / mean",
            "=IF([yy]>1E-12*[line_mean]^2,[xy]/[xx]/[line_mean],0)",
            theme.FINE_PERCENT,
        ),
        Column("line", "Crop after the records, on that line", ahead, theme.AMOUNT),
    ]
