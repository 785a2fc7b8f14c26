"""Reading a report without a browser."""

import base64
import html
import json
import re

import numpy as np

import baranov


def page(results, **options):
    return baranov.write_report(results, **options).read_text("utf-8")


def data(text):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', text)[1])


def section(text, name):
    """Its words."""
    inside = re.search(rf'<section id="{name}">(.*?)</section>', text, re.S)[1]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", inside)).split())


def unpacked(packed):
    return np.frombuffer(base64.b64decode(packed), "<f4")


def future(text, signal, statistic):
    """`(scenario, rule, year)`, for the cells that the page holds."""
    years = data(text)["years"]
    return unpacked(years["future"][signal][statistic]).reshape(
        len(years["scenarios"]), -1, years["count"]
    )
