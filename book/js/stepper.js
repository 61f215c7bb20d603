// Steps through the drawing of a trace. Every shape is in the SVG already, and lists the steps that
// show it and highlight it, so this file needs to know no Vulkan rule.
/* global fitTexts, scrollAcross, scrollPage */
"use strict";

/** A trace with more frames has buttons for the first ones, and for the last. */
const MAX_FRAME_BUTTONS = 8;

/**
 * Gives a figure its controls, and shows the start of its first frame. It must be in the page already.
 * @param {HTMLElement} figure
 */
function addStepper(figure) {
    const svg = figure.querySelector("svg");
    if (!svg) return;
    /** @type {string[]} */
    const captions = JSON.parse(svg.dataset.captions ?? "[]");
    /** @type {(number | null)[]} The frame of each step, or null during set-up. */
    const frames = JSON.parse(svg.dataset.frames ?? "[]");
    /** @type {[string, number][]} The label of each key step's button, and its step. */
    const keySteps = JSON.parse(svg.dataset.keySteps ?? "[]");
    const still = Number(svg.dataset.still);
    const last = captions.length - 1;
    const shapes = Array.from(svg.querySelectorAll("[data-shown]"), (element) => ({
        element,
        shown: JSON.parse(element.getAttribute("data-shown") ?? "[]"),
        lit: JSON.parse(element.getAttribute("data-lit") ?? "[]"),
    }));
    // The legend's sample is highlighted at every step, so no step is about it.
    const boxes = shapes
        .filter(({ element, lit }) => element.matches("rect") && !(lit[0] === 0 && lit[1] > last))
        .map(({ element }) => element);
    let current = 0;

    const bar = document.createElement("div");
    bar.className = "stepper";
    bar.setAttribute("role", "group");
    bar.setAttribute("aria-label", "Step through the calls");
    const jumps = bar.appendChild(document.createElement("div"));
    const starts = frames.flatMap((frame, step) => (step === 0 || frame !== frames[step - 1] ? [step] : []));
    starts.splice(MAX_FRAME_BUTTONS, starts.length - MAX_FRAME_BUTTONS - 1);
    const parts = starts.map((step) => ({
        frame: frames[step],
        element: button(jumps, frames[step] === null ? "Set-up" : `Frame ${frames[step]}`, () => step),
    }));
    const keys = jumps.appendChild(document.createElement("div"));
    keys.className = "key-steps";
    if (keySteps.length > 0) keys.append(keySteps.length > 1 ? "Key steps:" : "Key step:");
    else keySteps.push(["Key step", still]);
    const keyButtons = keySteps.map(([label, step]) => ({ step, element: button(keys, label, () => step) }));
    const back = button(bar, "Back", () => current - 1);
    const next = button(bar, "Next", () => current + 1);
    const slider = bar.appendChild(document.createElement("input"));
    Object.assign(slider, { type: "range", min: "1", max: String(captions.length) });
    slider.setAttribute("aria-label", "Step");
    slider.addEventListener("input", () => go(slider.valueAsNumber - 1));
    const count = bar.appendChild(document.createElement("span"));
    count.className = "count";
    const caption = bar.appendChild(document.createElement("p"));
    caption.setAttribute("aria-live", "polite");

    // After a click on the drawing, the arrow keys step. Otherwise they turn mdBook's pages.
    figure.tabIndex = -1;
    figure.addEventListener("keydown", (event) => {
        /** @type {Record<string, number | undefined>} */
        const steps = { ArrowLeft: current - 1, ArrowRight: current + 1, Home: 0, End: last };
        const step = steps[event.key];
        if (step === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
        event.preventDefault();
        event.stopPropagation();
        go(step);
    });
    figure.prepend(bar);
    fitTexts(svg);
    show(Number(svg.dataset.opens ?? starts.find((step) => frames[step] !== null) ?? still));
    // Also when the figure is first laid out, and when a phone is turned.
    new ResizeObserver(() => scrollAcross(svg, subject(), "instant")).observe(figure);

    let beforePrint = current;
    addEventListener("beforeprint", () => {
        beforePrint = current;
        show(still);
    });
    addEventListener("afterprint", () => show(beforePrint));

    /**
     * @param {HTMLElement} parent
     * @param {string} label
     * @param {() => number} step
     */
    function button(parent, label, step) {
        const element = parent.appendChild(document.createElement("button"));
        element.type = "button";
        element.textContent = label;
        element.addEventListener("click", () => go(step()));
        return element;
    }

    /** @param {number[]} ranges Pairs of a first step and the one after the last. */
    function hasCurrent(ranges) {
        return ranges.filter((edge) => edge <= current).length % 2 === 1;
    }

    /** The boxes that the current step is about. */
    function subject() {
        return boxes.filter((box) => box.matches(":is(.lit, .lost):not(.off)"));
    }

    /**
     * Shows a step that the reader has asked for, and scrolls to what it is about.
     * @param {number} step
     */
    function go(step) {
        if (!svg) return;
        show(step);
        const behavior = matchMedia("(prefers-reduced-motion)").matches ? "instant" : "smooth";
        scrollAcross(svg, subject(), behavior);
        scrollPage(bar, subject(), behavior);
    }

    /** @param {number} step */
    function show(step) {
        current = Math.max(0, Math.min(step, last));
        for (const { element, shown, lit } of shapes) {
            element.classList.toggle("off", !hasCurrent(shown));
            element.classList.toggle("lit", hasCurrent(lit));
        }
        slider.value = String(current + 1);
        count.textContent = `${current + 1} of ${captions.length}`;
        caption.textContent = captions[current];
        for (const { frame, element } of parts) {
            element.ariaCurrent = String(parts.length > 1 && frame === frames[current]);
        }
        for (const { step, element } of keyButtons) element.ariaCurrent = String(step === current);
        const printed = figure.querySelector(".still");
        if (printed) printed.textContent = captions[current];
        // Not `disabled`, which would take the focus away and so give the keys back to mdBook.
        back.setAttribute("aria-disabled", String(current === 0));
        next.setAttribute("aria-disabled", String(current === last));
    }
}

for (const figure of document.querySelectorAll("figure.bindings")) {
    if (figure instanceof HTMLElement) addStepper(figure);
}
