def test_the_contents_lead_to_a_view_a_tour_and_a_lesson(lab):
    lab.open("contents")
    assert lab.page.inner_text("#dialog-title") == "Contents"
    lab.page.wait_for_function("[...document.images].every((image) => image.naturalWidth > 0)")
    entry = lab.page.locator("#topics article").filter(has_text="Commodity storage")
    with lab.page.expect_download() as download:
        entry.get_by_role("link", name="Lesson 12").click()
    assert download.value.suggested_filename == "12_borrowing_limit_and_storage.ipynb"

    with lab.page.expect_navigation():
        entry.get_by_role("link", name="Storage", exact=True).click()
    assert lab.settle().page.get_by_role("tab", selected=True).inner_text() == "Storage"

    lab.press("Contents").press("Tour: The growth model", wait=False)
    lab.page.wait_for_selector("#tour:has-text('Who smooths consumption')")
    assert not lab.settle().page.is_visible("#dialog") and lab.page.inner_text("#notices") == ""
