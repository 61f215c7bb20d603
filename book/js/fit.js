// Fits a drawing to the reader's font and window.
/* exported fitTexts, scrollAcross, scrollPage */
"use strict";

/** The space to keep around what is scrolled into view, in pixels. */
const SCROLL_MARGIN = 6;

/**
 * Makes each text narrower if it is wider than its room. The layout can only guess at the font.
 * @param {SVGSVGElement} svg
 */
function fitTexts(svg) {
    const texts = [...svg.querySelectorAll("text")].filter((text) => text.dataset.room);
    const fit = () => {
        for (const text of texts) text.removeAttribute("textLength");
        // A hidden text has no width.
        svg.classList.add("measuring");
        const wide = texts.filter((text) => text.getComputedTextLength() > Number(text.dataset.room));
        svg.classList.remove("measuring");
        for (const text of wide) {
            text.setAttribute("textLength", text.dataset.room ?? "");
            text.setAttribute("lengthAdjust", "spacingAndGlyphs");
        }
    };
    fit();
    document.fonts.addEventListener("loadingdone", fit);
}

/**
 * The edges of the area that holds all of `boxes`, with a margin.
 * @param {Element[]} boxes
 */
function areaOf(boxes) {
    const areas = boxes.map((box) => box.getBoundingClientRect());
    return {
        left: Math.min(...areas.map((area) => area.left)) - SCROLL_MARGIN,
        right: Math.max(...areas.map((area) => area.right)) + SCROLL_MARGIN,
        top: Math.min(...areas.map((area) => area.top)) - SCROLL_MARGIN,
        bottom: Math.max(...areas.map((area) => area.bottom)) + SCROLL_MARGIN,
    };
}

/**
 * Scrolls a drawing sideways until `boxes` are in view. If they don't fit, or if there are none, it
 * shows the right-hand end, where the sets and the resources are.
 * @param {SVGSVGElement} svg
 * @param {Element[]} boxes
 * @param {ScrollBehavior} behavior
 */
function scrollAcross(svg, boxes, behavior) {
    const frame = svg.parentElement;
    if (!frame) return;
    const view = frame.getBoundingClientRect();
    const { left, right } = areaOf(boxes.length > 0 ? boxes : [svg]);
    const distance = Math.max(right - view.right, Math.min(0, left - view.left));
    frame.scrollTo({ left: frame.scrollLeft + distance, behavior });
}

/**
 * Scrolls the page until `boxes` are in view under the sticky `bar`. If they don't fit, it shows their top.
 * @param {HTMLElement} bar
 * @param {Element[]} boxes
 * @param {ScrollBehavior} behavior
 */
function scrollPage(bar, boxes, behavior) {
    if (boxes.length === 0) return;
    const { top, bottom } = areaOf(boxes);
    const now = bar.getBoundingClientRect();
    if (top >= now.bottom && bottom <= innerHeight) return;
    // The bar goes all the way to where it sticks, so that its buttons move only once.
    const stuck = parseFloat(getComputedStyle(bar).top);
    const wanted = Math.max(now.top - stuck, bottom - innerHeight);
    scrollTo({ top: scrollY + Math.min(wanted, top - stuck - now.height), behavior });
}
