"""Decimals for the seeded tests."""
from decimal import Decimal


def random_decimal(chance, most_digits):
    """Many are prices, halves or runs of nines, or lie where a coefficient passes 63 bits."""
    size = chance.choice([1, 3, 5, 18, 19, most_digits, chance.randint(1, most_digits)])
    alphabet = chance.choice(["0123456789", "0123456789", "9", "05", "049"])
    digits = "".join(chance.choice(alphabet) for _ in range(size))
    if chance.random() < 0.05:
        digits = str(2 ** chance.choice([53, 63, 64]) + chance.randint(-2, 2))
    exponent = chance.choice([0, -1, -2, -2, -4, chance.randint(-25, 5), chance.randint(-70, 35)])
    return Decimal(f"{chance.choice(['', '-'])}{digits[:most_digits]}e{exponent}")


def plain(number):
    """As heitml prints it: with no exponent, and no minus before zero."""
    return format(number if number else number.copy_abs(), "f")
