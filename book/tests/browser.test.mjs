// Uses the stepper and the viewer as a reader does.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { visit } from "./visit.mjs";

const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");
const trace = (number) => read(`../src/traces/${number}.json`);

/** Reads the drawing as an eye would: its visible words, and which boxes its arrows join. */
function look(page) {
    return page.locator("figure.bindings svg").evaluate((svg) => {
        const visible = (selector) =>
            [...svg.querySelectorAll(selector)].filter((each) => getComputedStyle(each).display !== "none");
        const holds = ({ x, y, width, height }, at) =>
            at.x >= x && at.x <= x + width && at.y >= y && at.y <= y + height;
        const start = (text) => ({ x: text.x.baseVal[0].value, y: text.y.baseVal[0].value });
        const texts = visible("text");
        const boxes = visible("rect:not(.cell)").map((rect) => {
            const area = rect.getBBox();
            const inside = texts.filter((text) => holds(area, start(text)));
            inside.sort((a, b) => start(a).y - start(b).y || start(a).x - start(b).x);
            return { rect, area, title: inside[0]?.textContent };
        });
        const nameAt = (x, y) => {
            const around = boxes.filter(({ area }) => holds(area, { x, y }));
            const inner = around.at(-1);
            return inner?.rect.matches(".set.slot") ? `${around.at(-2)?.title} ${inner.title}` : inner?.title;
        };
        const arrows = visible(".arrow").map((arrow) => {
            const [tail, head] = [0, arrow.getTotalLength()].map((at) => arrow.getPointAtLength(at));
            return `${nameAt(tail.x - 1, tail.y)} -> ${nameAt(head.x + 3, head.y)}`;
        });
        const titles = (name) => boxes.filter(({ rect }) => rect.matches(name)).map(({ title }) => title);
        return {
            words: texts.map((text) => text.textContent),
            rooms: texts.map((text) => text.dataset.room),
            arrows,
            lit: titles(".lit"),
            fresh: titles(".new"),
            filled: visible(".filled").length,
        };
    });
}

const caption = (page) => page.locator(".stepper [aria-live]").textContent();
const press = (page, name) => page.locator(".stepper").getByRole("button", { name }).click();
const from = (view, tail) => view.arrows.filter((arrow) => arrow.startsWith(tail));

/** Steps on until the caption matches. */
async function stepTo(page, pattern) {
    for (let step = 0; step < 100; step++) {
        await page.keyboard.press("ArrowRight");
        if (pattern.test(await caption(page))) return look(page);
    }
    assert.fail(`no step says ${pattern}`);
}

test("chapter 01: a write and a bind each add an arrow", () =>
    visit("chapters/01-uniform-buffer.html", async (page) => {
        await press(page, "Set-up");
        assert.match(await caption(page), /^Creates the set layout/);
        assert.ok(!(await look(page)).words.includes("pool"));
        let view = await stepTo(page, /^Allocates “frame set 0”/);
        assert.ok(view.words.includes("not written") && view.words.includes("1 of 2 sets"));
        assert.deepEqual(from(view, "frame set"), []);
        await press(page, "Next");
        assert.deepEqual(from(await look(page), "frame set"), ["frame set 0 0 -> camera 0"]);
        view = await stepTo(page, /^Binds “frame set 0”/);
        assert.deepEqual(from(view, "set 0"), ["set 0 -> frame set 0"]);
        assert.ok(view.lit.includes("set 0") && !view.lit.includes("frame set 1"));
        assert.deepEqual(from(await stepTo(page, /^Frame 1/), "set 0"), []);
        assert.deepEqual(from(await stepTo(page, /^Binds/), "set 0"), ["set 0 -> frame set 1"]);
    }));

test("chapter 07: a copy duplicates an arrow", () =>
    visit("chapters/07-descriptor-copies.html", async (page) => {
        const { fresh } = await look(page);
        assert.ok(fresh.includes("vase set") && !fresh.includes("brass set"));
        await press(page, "Set-up");
        assert.deepEqual(from(await stepTo(page, /^Allocates “vase set”/), "vase set"), []);
        const body = "vase set 0[0] -> glaze texture";
        assert.deepEqual(from(await stepTo(page, /^Copies/), "vase set"), [body]);
        const view = await stepTo(page, /^Copies 2 .* “brass set” to “vase set”/);
        const trim = ["vase set 0[1] -> brass texture", "vase set 0[2] -> brass texture"];
        assert.deepEqual(from(view, "vase set"), [body, ...trim]);
        assert.ok(view.arrows.includes("brass set 0[1] -> brass texture"));
    }));

test("chapter 08: a reset empties one pool, and leaves the rest", () =>
    visit("chapters/08-pool-reset.html", async (page) => {
        await press(page, "Set-up");
        const gone = ["object set 0.0"];
        const full = await stepTo(page, /^Frame 2/);
        for (const name of gone) assert.ok(full.words.includes(name), name);
        const view = await stepTo(page, /^Resets “frame pool 0”, which frees/);
        for (const name of gone) assert.ok(!view.words.includes(name), name);
        assert.deepEqual(view.words.filter((word) => /^0 of \d+ sets$/.test(word)).length, 1);
        for (const name of ["camera 0", "vase set", "frame set 0"]) assert.ok(view.words.includes(name), name);
        assert.ok((await stepTo(page, /^Allocates/)).arrows.includes("object set 0.0 0 -> vase object 0"));
    }));

test("chapter 09: a push fills its bytes", () =>
    visit("chapters/09-push-constants.html", async (page) => {
        await press(page, "Set-up");
        assert.equal((await stepTo(page, /^Binds “vase set”/)).filled, 0);
        assert.equal((await stepTo(page, /^Pushes bytes 0\.\.64/)).filled, 16);
        assert.equal((await stepTo(page, /^Pushes bytes 64\.\.80/)).filled, 20);
    }));

test("the keys step while the stepper has the focus, and otherwise turn the page", () =>
    visit("chapters/01-uniform-buffer.html", async (page) => {
        const count = () => page.locator(".stepper .count").textContent();
        await page.locator(".stepper input").fill("3");
        await page.keyboard.press("ArrowLeft");
        assert.match(await count(), /^2 of/);
        await press(page, "Back");
        await page.keyboard.press("ArrowLeft");
        assert.match(await count(), /^1 of/);
        await page.keyboard.press("End");
        await page.keyboard.press("ArrowRight");
        assert.match(await count(), /^(\d+) of \1$/);
        await page.locator("main > p").first().click({ position: { x: 1, y: 1 } });
        await page.keyboard.press("ArrowRight");
        await page.waitForURL(/02-memory-layout/);
    }));

test("in print and without JavaScript, the same drawing stands", async () => {
    const path = "chapters/07-descriptor-copies.html";
    // Only a script can squeeze a text.
    const shapes = async (page) =>
        (await page.locator("figure.bindings svg").innerHTML()).replace(/ (textLength|lengthAdjust)="\w+"/g, "");
    let stepped;
    await visit(path, async (page) => {
        await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
        stepped = await shapes(page);
        await page.evaluate(() => dispatchEvent(new Event("afterprint")));
        assert.match(await caption(page), /^Frame 0 begins/);
    });
    const stands = async (page) => {
        assert.equal(await page.locator(".stepper").count(), 0);
        assert.ok(await page.locator(".still").isVisible());
        assert.equal(await shapes(page), stepped);
    };
    await visit(path, stands, { javaScriptEnabled: false });
});

/** Chooses a file in the viewer, and gives the message about it. */
async function choose(page, name, text) {
    const file = { name, mimeType: "application/json", buffer: Buffer.from(text) };
    await page.locator(".viewer input[type=file]").setInputFiles(file);
    return page.locator(".viewer .message", { hasText: name }).textContent();
}

test("the viewer draws a trace as the chapter's page does", async () => {
    let expected;
    await visit("chapters/07-descriptor-copies.html", async (page) => (expected = await look(page)));
    await visit("reference/viewer.html", async (page) => {
        assert.equal(await choose(page, "07.json", trace("07")), "Showing 07.json.");
        assert.deepEqual(await look(page), { ...expected, fresh: [] });
        const dataTransfer = await page.evaluateHandle((text) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([text], "dropped.json"));
            return transfer;
        }, trace("01"));
        await page.dispatchEvent(".viewer label", "drop", { dataTransfer });
        await page.getByText("Showing dropped.json.").waitFor();
        assert.ok((await look(page)).arrows.includes("frame set 1 0 -> camera 1"));
    });
});

test("the viewer opens at a frame's start, or at a validation error", () =>
    visit("reference/viewer.html", async (page) => {
        await choose(page, "04.json", trace("04"));
        assert.match(await caption(page), /^Frame 0 begins/);
        await choose(page, "lab.json", read("../../labs/12-layout-compatibility/recorded/push-range.json"));
        assert.match(await caption(page), /^A validation error/);
        await press(page, "Frame 0");
        await press(page, "The validation error");
        assert.match(await caption(page), /^A validation error/);
    }));

test("the viewer opens a trace whose steps have no frames", () =>
    visit("reference/viewer.html", async (page) => {
        const text = read("../../tests/released/trace.json");
        const { steps, still } = JSON.parse(text).drawing;
        assert.equal(await choose(page, "released.json", text), "Showing released.json.");
        assert.equal(await caption(page), steps[still].caption);
        await press(page, "Set-up");
        assert.equal(await caption(page), steps[0].caption);
        await press(page, "Key step");
        assert.equal(await caption(page), steps[still].caption);
    }));

test("a trace with many frames has buttons for the first ones and the last", () =>
    visit("reference/viewer.html", async (page) => {
        const long = JSON.parse(trace("04"));
        long.drawing.steps.forEach((step, index) => (step.frame = index));
        await choose(page, "long.json", JSON.stringify(long));
        const labels = await page.getByRole("button", { name: /^Frame/ }).allTextContents();
        const frames = [0, 1, 2, 3, 4, 5, 6, 7, long.drawing.steps.length - 1];
        assert.deepEqual(labels, frames.map((frame) => `Frame ${frame}`));
    }));

test("names in a trace stay text", () =>
    visit("reference/viewer.html", async (page) => {
        const markup = `</text><img src=x onerror="document.title='ran'">`;
        const hostile = JSON.parse(trace("01"));
        for (const step of hostile.drawing.steps) step.caption = markup;
        for (const shape of hostile.drawing.shapes) {
            Object.assign(shape, { text: markup, class: `set sidebar " ${markup}`, onclick: markup });
        }
        await choose(page, "<img src=x>.json", JSON.stringify(hostile));
        assert.equal(await caption(page), markup);
        assert.ok((await look(page)).words.includes(markup));
        assert.equal(await page.locator(".viewer :is(img, [onclick], [onerror], .sidebar)").count(), 0);
    }));

test("a bad file gets a message, and no drawing", () =>
    visit("reference/viewer.html", async (page) => {
        const good = JSON.parse(trace("01"));
        const changed = (change) => JSON.stringify({ ...good, ...change });
        const drawn = (change) => changed({ drawing: { ...good.drawing, ...change } });
        const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);
        const files = [
            ["", /is not a trace.*--trace FILE/],
            ["\x89PNG", /is not a trace/],
            ["null", /is not a trace/],
            ['{"version": "1.0.0"}', /is not a trace/],
            [trace("01").slice(0, 3000), /is cut off/],
            ['{"version": 1, "a": "}\\"}', /is cut off/],
            ['{"version": 1, oops}', /is damaged/],
            [`{"version": 1, "a": ${nested(126)}}`, /is not a trace/],
            [`{"version": 1, "a": ${nested(127)}}`, /is nested over 127 levels/],
            [`{"version": 1, "a": ${"[".repeat(1e6)}`, /is nested over 127 levels/],
            [changed({ drawing: undefined, name: "[".repeat(200) }), /has no drawing/],
            [changed({ version: 2 }), /is of version 2, and this page reads version 1/],
            [changed({ drawing: undefined }), /has no drawing/],
            [drawn({ steps: [] }), /has nothing to draw/],
            [drawn({ steps: [{ caption: "", frame: "<b>" }] }), /damaged drawing/],
            [drawn({ shapes: [{ kind: "text", class: "", text: "", at: [0, 0], room: "x" }] }), /damaged drawing/],
            [drawn({ shapes: [null] }), /damaged drawing/],
            [drawn({ shapes: [{ kind: "script", class: "", at: [0, 0] }] }), /damaged drawing/],
            [drawn({ size: ["1; color: red", 1] }), /damaged drawing/],
        ];
        for (const [index, [text, message]] of files.entries()) {
            await choose(page, "good.json", trace("01"));
            assert.match(await choose(page, `bad ${index}.json`, text), message);
            assert.equal(await page.locator(".viewer figure").count(), 0);
        }
        const dataTransfer = await page.evaluateHandle(() => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([...Array(200).fill(new Blob([new Uint8Array(1e6)])), "!"], "huge.json"));
            return transfer;
        });
        await page.dispatchEvent(".viewer label", "drop", { dataTransfer });
        await page.getByText("huge.json is over 200 MB").waitFor();
    }));
