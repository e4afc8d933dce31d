"""Which words and signs name a currency. Money is never converted, so any others must be pointed out."""

import re
import unicodedata

from pysolver.reading.text.names import name_key

# Each currency's code, and then its signs and names. Several may share one.
_CURRENCIES = """
    usd $ us$ dollar dollars; cad $ c$ ca$ dollar dollars; aud $ a$ au$ dollar dollars; nzd $ nz$ dollar dollars;
    mxn $ peso pesos; ars $ peso pesos; clp $ peso pesos; cop $ peso pesos; php ₱ peso pesos; brl r$ real reais;
    pen s/ sol soles; eur € euro euros; gbp £ pound pounds; egp £ e£ le pound pounds; chf franc francs;
    xof cfa fcfa franc francs; sek kr; nok kr; dkk kr; pln zł; czk kč; huf; ron lei; try ₺ tl lira; rub ₽; uah ₴;
    irr ﷼ rial rials rls ریال; irt toman tomans تومان; sar ﷼ riyal riyals ریال; iqd dinar dinars; jod dinar dinars;
    tnd dinar dinars; dzd dinar dinars; mad dh dirham dirhams; aed dirham dirhams; ils ₪; afn ؋; uzs; kzt ₸;
    inr ₹ ₨ rs rs. rupee rupees; pkr ₨ rs rs. rupee rupees; lkr ₨ rs rs. rupee rupees; npr ₨ rs rs. rupee rupees;
    bdt ৳ tk taka; cny ¥ rmb yuan 元; jpy ¥ yen 円; krw ₩ won; thb ฿ baht; vnd ₫ dong; idr rp rupiah; myr rm;
    zar r rand; kes ksh; tzs tsh; ugx; etb birr; ngn ₦ naira; ghs ₵
"""
_CODES_OF: dict[str, set[str]] = {}
for _spellings in map(str.split, _CURRENCIES.split(";")):
    for _spelling in _spellings:
        _CODES_OF.setdefault(name_key(_spelling), set()).add(_spellings[0])


def signs_in(text: str) -> str:
    """The currency signs in a cell."""
    return "".join(dict.fromkeys(letter for letter in text if unicodedata.category(letter) == "Sc"))


def doubt_about_money(words: str, currency: str) -> str:
    """What to tell the user of money that is called `words`, where Settings has this Currency. Empty if it is that."""
    key, own = (re.sub(r"\s+", " ", name_key(text)).strip() for text in (words, currency))
    if key in ("", own, "money", "currency"):
        return ""
    if key not in _CODES_OF:
        plain = f"plain {currency}" if currency else "whole units of money"
        return f"money is not converted, so these figures are taken as {plain}. Type them so"
    if own in _CODES_OF and not _CODES_OF[key] & _CODES_OF[own]:
        return f"money is not converted, so these figures are taken as {currency}, the Currency in Settings"
    return ""
