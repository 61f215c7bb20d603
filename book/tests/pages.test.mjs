// Opens every page, wide and narrow, in light and in dark.

import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { describe, test } from "node:test";

import { contrast, overflow, pictures, scrolling } from "./problems.mjs";
import { BOOK, visit } from "./visit.mjs";

const summary = readFileSync(new URL("../src/SUMMARY.md", import.meta.url), "utf8");
const PAGES = ["index.html", ...[...summary.matchAll(/\]\((.+)\.md\)/g)].map(([, path]) => `${path}.html`)];
const DESKTOP = { viewport: { width: 1280, height: 800 } };

/** The links that lead to no file of the book, or to no place in that file. */
async function links(page) {
    const targets = await page.$$eval("a[href^='#'], a[href]:not([href*=':'])", (all) => all.map((a) => a.href));
    const isBroken = (target) => {
        const url = new URL(target);
        if (!target.startsWith(BOOK.href) || !existsSync(url)) return true;
        return url.hash && !readFileSync(url, "utf8").includes(`id="${decodeURIComponent(url.hash.slice(1))}"`);
    };
    return [...new Set(targets)].filter(isBroken).map((target) => `broken link: ${target}`);
}

/** Everything that is wrong with the open page. */
async function problems(page) {
    await page.evaluate(async () => {
        for (const fold of document.querySelectorAll("details")) fold.open = true;
        await document.fonts.ready;
    });
    await page.addStyleTag({ content: "* { transition: none !important; }" });
    const found = [...(await links(page)), ...(await page.evaluate(pictures)), ...(await page.evaluate(scrolling))];
    for (const [colorScheme, theme] of [["light", "light"], ["dark", "navy"]]) {
        await page.emulateMedia({ colorScheme });
        await page.waitForSelector(`html.${theme}`);
        await page.waitForFunction(() => [...document.querySelectorAll("link[rel=stylesheet]")].every((link) => link.disabled || link.sheet));
        found.push(...(await page.evaluate(contrast)).map((problem) => `${colorScheme}: ${problem}`));
    }
    await page.click("#mdbook-sidebar-toggle");
    await page.setViewportSize({ width: 360, height: 700 });
    return [...found, ...(await page.evaluate(overflow))];
}

describe("every page", { concurrency: 3 }, () => {
    for (const path of PAGES) {
        test(path, () => visit(path, async (page) => assert.deepEqual(await problems(page), []), DESKTOP));
    }
});

test("each kind of problem is found", async () => {
    const spoil = async (page) => {
        await page.locator("main").evaluate((main) => {
            main.innerHTML = `
                <a href="setup.html#nowhere">a</a> <img src="data:," alt=""> <p style="white-space: pre">${"w".repeat(60)}</p>
                <p style="color: #333">dim</p>
                <figure class="listing"><pre><code class="hljs" style="font-size: 30px">${"c".repeat(99)}</code></pre></figure>
                <figure><svg viewBox="0 0 99 30"><rect width="99" height="30"/><text y="20">lost</text></svg></figure>`;
        });
        const found = (await problems(page)).join("\n");
        const kinds = [/broken link/, /missing/, /no alt/, /no title/, /scrolls: c/, /overflows: w/, /dark: .*dim/, /light: .*lost/];
        for (const kind of kinds) assert.match(found, kind);
    };
    await visit("setup.html", spoil, DESKTOP);
    await assert.rejects(visit("setup.html", (page) => page.evaluate(() => console.error("oops"))), /oops/);
});

for (const [width, height] of [[1280, 720], [1366, 768], [390, 844]]) {
    test(`the first screen at ${width}x${height} has a picture, the diagram and the command`, () => {
        const look = async (page) => {
            await page.evaluate(() => document.fonts.ready);
            const command = page.locator("main pre", { hasText: "cargo tutor run 05" });
            for (const part of [page.locator("main img"), page.locator("main .diagram svg"), command]) {
                const box = await part.first().boundingBox();
                assert.ok(box.height > 30 && box.y + box.height <= height && box.x + box.width <= width, `${part}`);
            }
        };
        return visit("index.html", look, { viewport: { width, height } });
    });
}

test("the gallery and the map have every chapter, and a repeated picture has a text", () =>
    visit("index.html", async (page) => {
        const seen = new Set();
        for (const path of PAGES.filter((each) => each.startsWith("chapters/"))) {
            assert.equal(await page.locator(`.map a[href="${path}"]`).count(), 1, path);
            const tile = page.locator(`.gallery a[href="${path}"]`);
            const picture = readFileSync(new URL(await tile.locator("img").getAttribute("src"), BOOK), "base64");
            if (seen.has(picture)) assert.equal(await tile.locator("b").count(), 1, path);
            seen.add(picture);
        }
    }));

test("every lab has its question before its diff", () =>
    visit("print.html", async (page) => {
        const next = await page.$$eval("h3[id^=lab-]", (all) => all.map((title) => title.nextElementSibling.localName));
        assert.deepEqual([...new Set(next)], ["p"]);
    }));

test("search finds a validation id", () =>
    visit("reference/validation-messages.html", async (page) => {
        const heading = page.locator("h2[id^=vuid-]").last();
        const [id, anchor] = [await heading.textContent(), await heading.getAttribute("id")];
        await page.goto(new URL("index.html", BOOK).href);
        await page.click("#mdbook-search-toggle");
        await page.locator("#mdbook-searchbar").fill(id);
        await page.keyboard.press("End");
        const first = await page.locator("#mdbook-searchresults a").first().getAttribute("href");
        assert.match(first, new RegExp(`validation-messages.*#${anchor}$`));
    }));

test("Slang is highlighted as Slang", () =>
    visit("chapters/29-slang.html", async (page) => {
        const types = await page.locator(".language-slang .hljs-type").allTextContents();
        for (const word of ["float4x4", "ParameterBlock"]) assert.ok(types.includes(word), word);
    }));

test("GLSL is highlighted as GLSL", () =>
    visit("chapters/01-uniform-buffer.html", async (page) => {
        const words = (kind) => page.locator(`.language-glsl .hljs-${kind}`).allTextContents();
        for (const word of ["layout", "uniform"]) assert.ok((await words("keyword")).includes(word), word);
        assert.ok((await words("type")).includes("mat4"));
    }));
