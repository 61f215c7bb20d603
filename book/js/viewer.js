// Opens a reader's own trace in the stepper. The file is not trusted: its words become text nodes,
// and only numbers and known classes become attributes. tools/inspect puts this script into the page
// that --html saves, which has its drawing inside it.
/* global addStepper */
"use strict";

(() => {
    const VERSION = 1;
    const MAX_MEGABYTES = 200;
    const MAX_DEPTH = 127;
    const MAX_SHAPES = 50000;
    const CLASSES = new Set(
        ("shader layout set pool resource slot cell filled fold lost dashed faded " +
            "accent name heading label code end").split(" "),
    );
    const ADVICE = "Make one with --trace FILE.";

    /** What is wrong with a file, as the rest of a sentence that starts with its name. */
    class BadFile extends Error {}

    /**
     * @param {unknown} condition
     * @returns {asserts condition}
     */
    function check(condition) {
        if (!condition) throw new BadFile(`has a damaged drawing. ${ADVICE}`);
    }

    /**
     * @param {unknown} list
     * @param {number} [length]
     * @returns {number[]}
     */
    function numbers(list, length) {
        check(Array.isArray(list) && list.every((each) => Number.isInteger(each) && each >= 0));
        check(length === undefined || list.length === length);
        return list;
    }

    /**
     * @param {string} tag
     * @param {Record<string, string | number>} attributes
     */
    function svgElement(tag, attributes) {
        const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
        for (const [name, value] of Object.entries(attributes)) {
            element.setAttribute(name, String(value));
        }
        return element;
    }

    /**
     * One shape. tools/book/src/bindings.rs makes the same element.
     * @param {Record<string, unknown> | null} shape
     */
    function shapeElement(shape) {
        check(shape && typeof shape.class === "string");
        const classes = shape.class.split(" ").filter((name) => CLASSES.has(name));
        const common = {
            class: (shape.kind === "arrow" ? [...classes, "arrow"] : classes).join(" "),
            "data-shown": JSON.stringify(numbers(shape.shown ?? [])),
            "data-lit": JSON.stringify(numbers(shape.lit ?? [])),
        };
        if (shape.kind === "box") {
            const [x, y, width, height] = numbers(shape.at, 4);
            return svgElement("rect", { ...common, x, y, width, height });
        }
        if (shape.kind === "arrow") {
            const [x, y, toX, toY] = numbers(shape.at, 4);
            const end = toX - 8;
            const bend = Math.floor((x + end) / 2);
            const d = `M${x} ${y}C${bend} ${y} ${bend} ${toY} ${end} ${toY}H${toX}`;
            return svgElement("path", { ...common, d });
        }
        check(shape.kind === "text" && typeof shape.text === "string");
        const [x, y] = numbers(shape.at, 2);
        const text = svgElement("text", { ...common, x, y });
        if (shape.room !== undefined) text.dataset.room = String(numbers([shape.room])[0]);
        text.textContent = shape.text;
        return text;
    }

    /**
     * Follows the brackets, which takes no memory. inspector/src/trace_file.rs does the same.
     * @param {string} text
     */
    function checkBrackets(text) {
        if (!/^\s*\{/.test(text)) throw new BadFile(`is not a trace. ${ADVICE}`);
        let depth = 0;
        let inString = false;
        for (let index = 0; index < text.length; index++) {
            const character = text[index];
            if (character === '"') {
                inString = !inString;
            } else if (inString) {
                if (character === "\\") index++;
            } else if (character === "}" || character === "]") {
                depth--;
            } else if ((character === "{" || character === "[") && ++depth > MAX_DEPTH) {
                throw new BadFile(`is nested over ${MAX_DEPTH} levels deep, which no trace is. ${ADVICE}`);
            }
        }
        if (depth > 0) throw new BadFile(`is cut off: its end is missing. ${ADVICE}`);
    }

    /** @param {string} text */
    function readDrawing(text) {
        checkBrackets(text);
        let trace;
        try {
            trace = JSON.parse(text);
        } catch {
            const begun = /^\s*\{\s*"version"/.test(text);
            throw new BadFile(`${begun ? "is damaged" : "is not a trace"}. ${ADVICE}`);
        }
        if (Number.isInteger(trace?.version) && trace.version > VERSION) {
            throw new BadFile(
                `is of version ${trace.version}, and this page reads version ${VERSION}. ` +
                    "Open it in the book of the release that made it.",
            );
        }
        if (trace?.version !== VERSION || !Array.isArray(trace.calls)) {
            throw new BadFile(`is not a trace. ${ADVICE}`);
        }
        if (!trace.drawing) throw new BadFile(`has no drawing. ${ADVICE}`);
        return trace.drawing;
    }

    /** @param {Record<string, unknown>} drawing */
    function figureOf({ size, still, steps, shapes }) {
        check(Array.isArray(steps) && Array.isArray(shapes) && shapes.length <= MAX_SHAPES);
        if (steps.length === 0) {
            throw new BadFile("has nothing to draw: the run ended before it made a layout or a pool.");
        }
        const captions = steps.map((step) => step?.caption);
        check(captions.every((caption) => typeof caption === "string"));
        const frames = steps.map(({ frame }) => (frame === undefined ? null : numbers([frame])[0]));
        const [width, height] = numbers(size, 2);
        const svg = svgElement("svg", {
            viewBox: `0 0 ${width} ${height}`,
            role: "img",
            "aria-label": "What is bound to what",
            "data-still": numbers([still])[0],
            "data-captions": JSON.stringify(captions),
            "data-frames": JSON.stringify(frames),
        });
        const refused = steps.findIndex((step) => step.refused === true);
        if (refused >= 0) {
            svg.dataset.opens = String(refused);
            svg.dataset.keySteps = JSON.stringify([["The validation error", refused]]);
        }
        svg.style.maxWidth = `${width}px`;
        svg.style.setProperty("--min-width", `${width * 0.75}px`);
        svg.style.setProperty("--head", "url(#viewer-head)");
        const head = svgElement("marker", {
            id: "viewer-head",
            class: "head",
            markerUnits: "userSpaceOnUse",
            markerWidth: 10,
            markerHeight: 10,
            refX: 8,
            refY: 5,
            orient: "auto",
        });
        head.append(svgElement("path", { d: "M0 0.5 10 5 0 9.5z" }));
        svg.append(head);
        for (const shape of shapes) svg.append(shapeElement(shape));

        const figure = document.createElement("figure");
        figure.className = "diagram bindings";
        figure.appendChild(document.createElement("div")).append(svg);
        const caption = figure.appendChild(document.createElement("figcaption"));
        caption.appendChild(document.createElement("span")).className = "still";
        return figure;
    }

    const viewer = document.querySelector(".viewer");
    const input = viewer?.querySelector("input");
    const message = viewer?.querySelector(".message");
    if (!(viewer instanceof HTMLElement) || !message) return;

    const included = viewer.querySelector("script")?.text;
    if (included) {
        try {
            addStepper(viewer.appendChild(figureOf(JSON.parse(included))));
        } catch (error) {
            if (!(error instanceof BadFile)) throw error;
            message.textContent = `The recording ${error.message}`;
        }
    }
    if (!input) return;

    /** @param {File | undefined} file */
    const open = async (file) => {
        if (!file) return;
        try {
            if (file.size > MAX_MEGABYTES * 1e6) {
                throw new BadFile(`is over ${MAX_MEGABYTES} MB, which is too large for a trace. ${ADVICE}`);
            }
            const figure = figureOf(readDrawing(await file.text()));
            viewer.querySelector("figure")?.remove();
            addStepper(viewer.appendChild(figure));
            message.textContent = `Showing ${file.name}.`;
            message.classList.remove("error");
        } catch (error) {
            const problem = error instanceof BadFile ? error.message : "cannot be read. Choose it again.";
            viewer.querySelector("figure")?.remove();
            message.textContent = `${file.name} ${problem}`;
            message.classList.add("error");
        }
    };
    input.addEventListener("change", async () => {
        await open(input.files?.[0]);
        // Otherwise choosing the same file again, after a new run, would do nothing.
        input.value = "";
    });
    viewer.addEventListener("dragover", (event) => {
        event.preventDefault();
        viewer.classList.add("dragging");
    });
    viewer.addEventListener("dragleave", () => viewer.classList.remove("dragging"));
    viewer.addEventListener("drop", (event) => {
        event.preventDefault();
        viewer.classList.remove("dragging");
        open(event.dataTransfer?.files[0]);
    });
})();
