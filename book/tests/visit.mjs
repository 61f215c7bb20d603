// Opens the built book from files, in Chromium.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, before } from "node:test";

import { chromium } from "playwright-core";

export const BOOK = new URL("../book/", import.meta.url);
let browser;

before(async () => {
    assert.ok(existsSync(new URL("index.html", BOOK)), "build the book first: cargo run -p book");
    const places = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
    const executablePath = places.find((path) => existsSync(path));
    assert.ok(executablePath, "there is no chromium on the PATH; run cargo tutor test --full");
    browser = await chromium.launch({ executablePath });
});
after(() => browser?.close());

/** Runs `use` on a page, which must raise no error and ask for nothing but files. */
export async function visit(path, use, options = {}) {
    const page = await browser.newPage(options);
    const problems = [];
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("console", (line) => ["error", "warning"].includes(line.type()) && problems.push(line.text()));
    page.on("request", (request) => /^(file|data):/.test(request.url()) || problems.push(request.url()));
    await page.goto(new URL(path, BOOK).href);
    await use(page);
    await page.close();
    assert.deepEqual(problems, [], `${path}: ${problems.join("\n")}`);
}
