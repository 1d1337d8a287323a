"""Each tip's loops and rates in the dashboard, and correcting an outline with the mouse."""

import numpy as np
import pytest
import synthetic
from pytest import approx
from radial_cracks import Crack, Plate
from service import wait_for
from test_every_tip import CYCLES_APART, HIGH_N, holed_field, range_of, upload, upload_holed_field
from test_off_the_path import browser, chromium, lab, save, server, shows, visit  # noqa: F401

pytestmark = pytest.mark.slow


def test_a_tip_is_chosen_for_its_own_loop_and_rates(browser, lab):  # noqa: F811
    plates = [Plate(60, Crack(0, 210 + 40 * n), Crack(180, 130 + 20 * n), centre=290 + 224j)
              for n in range(2)]
    visit(browser, lab, synthetic.analyse(lab, upload(lab, plates), growth={"min_advance_mm": 0}))
    browser.click("Tip 2")
    browser.expect("those of tip 2")
    browser.expect("tip 2 (measured ΔK)")
    browser.photograph("tips")
    peak = max(browser.plotted("K against load, tip 2")["K_I ± 2 sd"])
    assert peak == approx((HIGH_N, range_of(plates[1], plates[1].cracks[1]).real), rel=0.02)
    ((_, rate),) = browser.plotted("Growth rate")["tip 2 (measured ΔK)"]
    assert rate == approx(0.2 / CYCLES_APART, rel=0.05)


def test_a_click_moves_the_nearest_point_of_an_outline(browser, lab):  # noqa: F811
    plate = Plate(60, Crack(0, 190), Crack(180, 160))
    hole = [[380, 224], [320, 284], [260, 224], [320, 164], [380, 224]]
    sequence = upload(lab, [plate], outline=[{"points_px": hole}])
    visit(browser, lab, sequence)
    shows(browser, "0_0.png")
    browser.click("Outline")
    for x, y in ((326, 290), (386, 219)):
        browser.point_at(x, y, plate.size)
    save(browser)
    (edge,) = lab.get(sequence)["outline"]
    assert np.array(edge["points_px"]) == approx(
        np.array([[386, 219], [326, 290], [260, 224], [320, 164], [386, 219]]), abs=1.5)
    assert edge["points_px"][0] == edge["points_px"][-1]


def test_the_outline_of_a_field_in_millimetres_is_taken_and_moved(browser, lab):  # noqa: F811
    (_, z, _, _), sequence = holed_field(), upload_holed_field(lab)
    (found,) = lab.items(f"{synthetic.analyse(lab, sequence)}/cycles")
    hole = np.array(found["outline"][0]["points_mm"]) @ [1, 1j]
    visit(browser, lab, sequence)
    shows(browser, "1.csv")
    browser.click("Take the outline found")
    wait_for(lambda: browser.find("input[name=outline]").get_property("value"))
    top = 1 + hole[1:-1].imag.argmax()
    hole[top] += 0.08j
    size = 100 * (np.ptp(z.real) + 0.2), 100 * (np.ptp(z.imag) + 0.2)
    middle = complex(z.real.min() + z.real.max(), z.imag.min() + z.imag.max()) / 2
    offset = 100 * (hole[top] - middle)
    browser.point_at(size[0] / 2 + offset.real, size[1] / 2 - offset.imag, size)
    save(browser)
    (saved,) = lab.get(sequence)["outline"]
    assert np.array(saved["points_mm"]) @ [1, 1j] == approx(hole, abs=0.025)
