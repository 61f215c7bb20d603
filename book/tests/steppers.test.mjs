// Goes through every step of every stepper in the book.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { describe, test } from "node:test";

import { visit } from "./visit.mjs";

const PAGES = readdirSync(new URL("../src/chapters/", import.meta.url))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `chapters/${name.replace(/\.md$/, ".html")}`);
const LAPTOP = { width: 1280, height: 720 };
const PHONE = { width: 390, height: 844 };
/** Wider than any font that a reader is likely to have. */
const WIDE_FONT = `.bindings text { font-family: "DejaVu Sans", Verdana; letter-spacing: 0.5px; }`;

/** In the browser: the arrows that cross a text, and the texts that touch another, at any step. */
function collisions(figure) {
    const [slider, found, cache] = [figure.querySelector("input"), new Set(), new Map()];
    const once = (element, measure) => cache.get(element) ?? cache.set(element, measure()).get(element);
    const pointsOf = (arrow) => {
        const length = arrow.getTotalLength();
        const points = Array.from({ length: Math.ceil(length / 2) }, (_, at) => arrow.getPointAtLength(2 * at));
        // The corners of its head.
        const { x, y } = arrow.getPointAtLength(length);
        return [...points, { x: x + 2, y }, { x: x - 6, y: y - 4 }, { x: x - 6, y: y + 4 }];
    };
    for (let step = 1; step <= Number(slider.max); step++) {
        slider.value = step;
        slider.dispatchEvent(new Event("input"));
        const arrows = [...figure.querySelectorAll(".arrow:not(.off)")];
        const points = arrows.flatMap((arrow) => once(arrow, () => pointsOf(arrow)));
        const texts = [...figure.querySelectorAll("text:not(.off)")];
        const areas = texts.map((text) => once(text, () => text.getBBox()));
        areas.forEach(({ x, y, width, height }, index) => {
            const crosses = (at) => x <= at.x && at.x <= x + width && y <= at.y && at.y <= y + height;
            const touches = (b, other) => other !== index && Math.abs(y - b.y) < 9 && x <= b.x && b.x < x + width + 4;
            if (points.some(crosses)) found.add(`an arrow crosses: ${texts[index].textContent}`);
            if (areas.some(touches)) found.add(`touches the next text: ${texts[index].textContent}`);
        });
    }
    return [...found];
}

/**
 * In the browser: how many boxes the step is about, how many of them are wholly in view, how many of
 * its sets and resources are not, and whether the column of the sets is within the window's width.
 */
function inView(figure) {
    const frame = figure.querySelector("svg").parentElement.getBoundingClientRect();
    const bar = figure.querySelector(".stepper").getBoundingClientRect();
    const isAcross = ({ left, right }) => left >= frame.left - 1 && right <= frame.right + 1;
    // A box counts only if the controls and the caption are in view with it, under mdBook's menu.
    const isSeen = (area) => isAcross(area) && bar.top >= 49 && area.top >= bar.bottom - 1 && area.bottom <= innerHeight + 1;
    const legend = figure.querySelector("svg").viewBox.baseVal.height - 20;
    const boxes = [...figure.querySelectorAll("rect:is(.lit, .lost):not(.off)")].filter((box) => box.y.baseVal.value < legend);
    const areas = boxes.map((box) => box.getBoundingClientRect());
    const sets = [...figure.querySelectorAll(".heading")].find((text) => text.textContent.startsWith("Sets"));
    // The columns of the sets and the resources.
    const ends = areas.filter((area) => area.left >= sets.getBoundingClientRect().left - 1);
    return {
        boxes: areas.length,
        seen: areas.filter(isSeen).length,
        hiddenEnds: ends.filter((area) => !isSeen(area)).length,
        showsSets: isAcross(sets.getBoundingClientRect()),
    };
}

const caption = (figure) => figure.locator("[aria-live]").textContent();

async function checkButtons(figure) {
    assert.match(await caption(figure), /^Frame 0 begins/);
    const captions = JSON.parse(await figure.locator("svg").getAttribute("data-captions"));
    for (const words of captions.filter((each) => /^Frame \d+ begins/.test(each))) {
        await figure.getByRole("button", { name: words.split(" begins")[0], exact: true }).click();
        assert.equal(await caption(figure), words);
    }
    await figure.getByRole("button", { name: "Set-up" }).click();
    assert.match(await figure.locator(".count").textContent(), /^1 of/);
}

async function checkKeySteps(figure, isWide) {
    const buttons = await figure.locator(".key-steps button").all();
    assert.ok(buttons.length > 0);
    for (const button of buttons) {
        // The worst case: only the controls are on the screen.
        await figure.evaluate((each) => scrollBy(0, each.getBoundingClientRect().top - innerHeight + 220));
        await button.click();
        const [{ boxes, seen, hiddenEnds }, words] = [await figure.evaluate(inView), await caption(figure)];
        assert.ok(seen > 0 && hiddenEnds === 0 && (!isWide || seen === boxes), `${seen} of ${boxes} in view: ${words}`);
    }
}

async function checkEveryStepIsInView(page, figure) {
    await figure.getByRole("button", { name: "Set-up" }).click();
    for (let left = Number(await figure.locator("input").getAttribute("max")); left > 0; left--) {
        const { boxes, seen, hiddenEnds, showsSets } = await figure.evaluate(inView);
        if (boxes > 0 ? seen === 0 || hiddenEnds > 0 : !showsSets) assert.fail(`out of view: ${await caption(figure)}`);
        await page.keyboard.press("ArrowRight");
    }
}

/** Runs `use` on each stepper of a page. */
function eachStepper(path, viewport, use) {
    const useAll = async (page) => {
        await page.evaluate(() => document.fonts.ready);
        const figures = await page.locator("figure.bindings").all();
        assert.ok(figures.length > 0);
        for (const figure of figures) await use(page, figure);
    };
    return visit(path, useAll, { viewport, reducedMotion: "reduce" });
}

describe("every stepper", { concurrency: 2 }, () => {
    for (const path of PAGES) {
        test(`${path} on a laptop`, () =>
            eachStepper(path, LAPTOP, async (page, figure) => {
                await checkButtons(figure);
                await checkKeySteps(figure, true);
                assert.deepEqual(await figure.evaluate(collisions), []);
                const style = await page.addStyleTag({ content: WIDE_FONT });
                await page.evaluate(() => document.fonts.dispatchEvent(new Event("loadingdone")));
                assert.deepEqual(await figure.evaluate(collisions), [], "in a wide font");
                await style.evaluate((each) => each.remove());
            }));
        test(`${path} on a phone`, () =>
            eachStepper(path, PHONE, async (page, figure) => {
                assert.ok((await figure.evaluate(inView)).showsSets);
                await checkKeySteps(figure, false);
                await checkEveryStepIsInView(page, figure);
            }));
    }
});

test("an arrow across a text is found, and so are texts that touch", () =>
    eachStepper("chapters/01-uniform-buffer.html", LAPTOP, async (_, figure) => {
        await figure.evaluate((each) => {
            each.querySelector(".arrow").setAttribute("d", "M0 10H60");
            each.querySelectorAll(".heading")[1].setAttribute("x", "380");
        });
        const found = await figure.evaluate(collisions);
        assert.deepEqual(found, ["an arrow crosses: Shader variables", "touches the next text: Layouts"]);
    }));

test("a box that is new with all that it holds has one plus sign", () =>
    eachStepper("chapters/28-descriptor-heaps.html", LAPTOP, async (_, figure) => {
        assert.ok((await figure.locator("rect.new:visible").count()) > 30);
        // The mappings, and the two heaps.
        assert.equal(await figure.locator(".new-mark:visible").count(), 3);
    }));

test("what is new has a plus sign and a legend, and the same outline as other boxes", () =>
    eachStepper("chapters/02-memory-layout.html", LAPTOP, async (_, figure) => {
        const outline = (selector) => figure.locator(selector).first().evaluate((box) => getComputedStyle(box).stroke);
        assert.equal(await outline("rect.layout.slot.new"), await outline("rect.layout.slot:not(.new)"));
        const marks = await figure.locator(".new-mark:visible").count();
        assert.ok(marks > 0);
        assert.equal(await figure.locator("rect.new:visible").count(), marks);
        assert.ok(await figure.getByText("New since chapter 01").isVisible());
    }));
