"""Other languages' words for the shared quantities, and for what makes them other quantities."""

import re
import unicodedata

_WORDS = {
    "roughness": "rauheit rauhigkeit rauigkeit rugosité rugosidad rugosidade rugosità scabrezza "
    "ruwheid ruhet ruhed råhet karheus chropowatość drsnost pürüzlülük pürüzlülüğü шероховатость "
    "шорсткість 粗糙度 粗度 粗さ 조도 거칠기",
    "density": "dichte densité volumique densidad densidade densità dichtheid densitet tiheys "
    "gęstość hustota yoğunluk yoğunluğu плотность густина 密度 比重 밀도 비중",
    "viscosity": "viskosität zähigkeit viscosité viscosidad viscosidade viscosità viscositeit "
    "viskositet viskositeetti lepkość viskozita viskozite вязкость 粘度 黏度 점도",
    "diameter": "durchmesser diamètre diámetro średnica průměr çap çapı диаметр діаметр 直径 직경",
    "internal diameter": "内径 內徑 내경",
    "length": "länge longueur longitud comprimento lunghezza lengte längd długość délka uzunluk "
    "длина довжина 长度 長度 長さ 길이",
    "flow": "durchfluss débit caudal vazão portata debiet flöde przepływ průtok debi расход "
    "витрата 流量 유량",
    "volume flow": "volumenstrom",
    "mass flow": "massenstrom",
    "temperature": "temperatur température temperatura temperatuur teplota sıcaklık температура "
    "温度 溫度 온도",
    "pressure": "druck pression presión pressão pressione druk tryck ciśnienie tlak basınç "
    "давление тиск 压力 壓力 圧力 압력",
    "internal": "innen intérieur interior interno wewnętrzna vnitřní iç внутренний",
    "outside": "aussen extérieur exterior externo esterno zewnętrzna vnější dış наружный внешний",
    "hydraulic": "hydraulischer hydraulique hidráulico idraulico гидравлический 水力",
    "equivalent": "äquivalenter gleichwertiger equivalente эквивалентный 当量 等価",
    "nominal": "nenn nominale nominalna условный номинальный 公称",
    "pipe": "rohr tuyau conduite tubo tubería tubulação трубы трубопровода 管道 配管 배관",
    "wall": "wand paroi pared parede стенки 管壁",
    "absolute": "absolut absolue absoluta assoluta абсолютная абсолютное 绝对 絶対",
    "dynamic": "dynamische dynamique dinámica динамическая 动力",
    "kinematic": "kinematische cinématique cinemática кинематическая 运动 動",
    "relative": "relativa относительная 相对",
    "mass": "masse massique másico mássica массовый 质量",
    "volume": "volumétrico объемный 体积",
    "operating": "betrieb operación operação esercizio рабочее рабочая 工作 操作",
    "fluid": "fluide fluido жидкости среды 流体 介质",
    "insulation": "isolier isolierung dämm dämmung dämmstoff isolant isolation aislamiento "
    "isolamento изоляции 保温",
    "of": "de du del della di do da la",
}


def _folded(word: str) -> str:
    """Accents are often left out."""
    parts = unicodedata.normalize("NFD", word.casefold().replace("ı", "i"))
    return unicodedata.normalize("NFC", "".join(c for c in parts if not unicodedata.combining(c)))


_ENGLISH = {
    _folded(word): tuple(english.split())
    for english, words in _WORDS.items()
    for word in words.split()
}
_LONGEST_FIRST = sorted(_ENGLISH, key=len, reverse=True)
_UNSPACED = re.compile("({})".format("|".join(w for w in _LONGEST_FIRST if w > "\u3000")))
_LAST_PARTS = tuple(word for word in _LONGEST_FIRST if len(word) > 4 and word.isascii())


def in_english(word: str) -> tuple[str, ...]:
    """Compounds such as Rohrrauheit and 流体密度 are taken apart. Empty for an unknown word."""
    word = word.lower() if word.isascii() else _folded(word)
    if word in _ENGLISH:
        return _ENGLISH[word]
    if word.endswith(_LAST_PARTS):
        last = next(part for part in _LAST_PARTS if word.endswith(part))
        first = word.removesuffix(last)
        return (
            *_ENGLISH.get(first, _ENGLISH.get(first.removesuffix("s"), (first,))),
            *_ENGLISH[last],
        )
    parts = [] if word.isascii() else _UNSPACED.split(word)
    return tuple(
        w for part in parts if part and len(parts) > 1 for w in _ENGLISH.get(part, (part,))
    )
