// Steps through the drawing of a trace. Every shape is in the SVG already, and lists the steps that
// show it and highlight it, so this file needs to know no Vulkan rule.
"use strict";

/**
 * Gives a figure its controls, and shows the drawing's still step.
 * @param {HTMLElement} figure
 */
function addStepper(figure) {
    const svg = figure.querySelector("svg");
    if (!svg) return;
    /** @type {string[]} */
    const captions = JSON.parse(svg.dataset.captions ?? "[]");
    const last = captions.length - 1;
    const shapes = Array.from(svg.querySelectorAll("[data-shown]"), (element) => ({
        element,
        shown: JSON.parse(element.getAttribute("data-shown") ?? "[]"),
        lit: JSON.parse(element.getAttribute("data-lit") ?? "[]"),
    }));
    let current = 0;

    const bar = document.createElement("div");
    bar.className = "stepper";
    bar.setAttribute("role", "group");
    bar.setAttribute("aria-label", "Step through the calls");
    const start = button("Start", () => 0);
    const back = button("Back", () => current - 1);
    const next = button("Next", () => current + 1);
    const slider = bar.appendChild(document.createElement("input"));
    Object.assign(slider, { type: "range", min: "1", max: String(captions.length) });
    slider.setAttribute("aria-label", "Step");
    slider.addEventListener("input", () => show(slider.valueAsNumber - 1));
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
        show(step);
    });
    show(Number(svg.dataset.still));
    figure.prepend(bar);

    /**
     * @param {string} label
     * @param {() => number} step
     */
    function button(label, step) {
        const element = bar.appendChild(document.createElement("button"));
        element.type = "button";
        element.textContent = label;
        element.addEventListener("click", () => show(step()));
        return element;
    }

    /** @param {number[]} ranges Pairs of a first step and the one after the last. */
    function hasCurrent(ranges) {
        return ranges.filter((edge) => edge <= current).length % 2 === 1;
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
        const printed = figure.querySelector(".still");
        if (printed) printed.textContent = captions[current];
        // Not `disabled`, which would take the focus away and so give the keys back to mdBook.
        start.setAttribute("aria-disabled", String(current === 0));
        back.setAttribute("aria-disabled", String(current === 0));
        next.setAttribute("aria-disabled", String(current === last));
    }
}

for (const figure of document.querySelectorAll("figure.bindings")) {
    if (figure instanceof HTMLElement) addStepper(figure);
}
