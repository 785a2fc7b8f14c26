"""The report of the full herring design in Chromium. Replicates do not change its size."""

import time

from playwright.sync_api import sync_playwright

import baranov
from tests.report.test_page import open_in_chromium


def main():
    results = baranov.run("herring", replicates=3)
    file = baranov.write_report(results)
    print(f"report.html: {file.stat().st_size / 1e6:.1f} MB")
    with sync_playwright() as playwright:
        page, faults = open_in_chromium(playwright, file)
        actions = {
            "load": page.reload,
            "change an axis": lambda: page.select_option("#y", "3"),
            "add a limit": lambda: (page.click("#add-limit"), page.fill(".limit-value", "30")),
            "sort the table": lambda: page.locator("#by-scenario th button").last.click(),
        }
        for name, act in actions.items():
            start = time.perf_counter()
            act()
            page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
            print(f"{name}: {time.perf_counter() - start:.2f} s")
        assert not faults, faults
