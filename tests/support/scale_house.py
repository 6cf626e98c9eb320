"""Illustrative tickets that cannot be read without answers."""

from tests.support.plans import write

HEADER = "Ticket,Date,Member,Product,Poids"
DAYS = "Year,Days\n2023,30\n2024,35\n2025,40\n"
ANSWERS = "--column", "tons=Poids (lb)", "--where", "Product=Grapes"


def tickets(name, years, products=("Grapes", "Juice"), header=HEADER, end=""):
    """Each product has ten loads a year, of 10 tons in 2023 and a ton more each year since."""
    rows = [
        f"{year}{n}{day},{year}-10-1{day},=Zoë {{$a}},{product},{2000 * (year - 2013)}{end}\n"
        for year in years
        for day in range(10)
        for n, product in enumerate(products)
    ]
    return write(name, f"{header}\n{''.join(rows)}")
