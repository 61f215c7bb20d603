// What can be wrong with a page. Each function runs in the browser, and returns a list of problems.

/** Pictures that don't load, and pictures and diagrams with no words for those who can't see them. */
export async function pictures() {
    const problems = [];
    for (const image of document.images) {
        image.loading = "eager";
        await image.decode().catch(() => problems.push(`missing: ${image.getAttribute("src")}`));
        if (!image.alt.trim()) problems.push(`no alt text: ${image.getAttribute("src")}`);
    }
    for (const svg of document.querySelectorAll("main figure svg[viewBox]:not(button *)")) {
        if (!svg.querySelector("title")?.textContent.trim()) problems.push("a diagram has no title");
    }
    return problems;
}

/** Whatever sticks out of the column or is cut off, unless it is in a box that scrolls. */
export function overflow() {
    const main = document.querySelector("main");
    const edge = main.getBoundingClientRect().right + 1;
    const problems = edge > innerWidth + 1 ? ["the column is wider than the window"] : [];
    const look = (parent) => {
        for (const node of parent.childNodes) {
            const range = document.createRange();
            range.selectNode(node);
            const isElement = node instanceof Element;
            if ((isElement ? node : range).getBoundingClientRect().right > edge) {
                problems.push(`overflows: ${node.textContent.slice(0, 60)}`);
            } else if (isElement && getComputedStyle(node).overflowX !== "auto" && !node.matches(".gallery span")) {
                look(node);
            }
        }
    };
    look(main);
    return problems;
}

/** Listings of up to 100 columns that scroll sideways. */
export function scrolling() {
    const fits = (code) => code.textContent.split("\n").every((line) => line.length <= 100);
    const listings = [...document.querySelectorAll(".listing pre > code")].filter(fits);
    const scrolled = listings.filter((code) => code.scrollWidth > code.clientWidth);
    return scrolled.map((code) => `scrolls: ${code.textContent.slice(0, 60)}`);
}

/** Text that has less contrast with what is behind it than WCAG's level AA asks for. */
export function contrast() {
    const pixel = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
    const parsed = new Map([["none", [0, 0, 0, 0]]]);
    const parse = (colour) => {
        if (!parsed.has(colour)) {
            pixel.clearRect(0, 0, 1, 1);
            pixel.fillStyle = colour;
            pixel.fillRect(0, 0, 1, 1);
            parsed.set(colour, [...pixel.getImageData(0, 0, 1, 1).data].map((part) => part / 255));
        }
        return parsed.get(colour);
    };
    const over = (back, colour, opacity) => {
        const front = parse(colour);
        return back.map((part, index) => part + (front[index] - part) * front[3] * opacity);
    };
    const luminance = (colour) => {
        const [r, g, b] = colour.map((part) => (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4));
        return 0.2126 * r + 0.7152 * g + 0.0722 * b;
    };
    const hasText = (node) => node instanceof Text && node.data.trim();

    const problems = new Map();
    let boxes = [];
    const look = (element, back, opacity) => {
        const style = getComputedStyle(element);
        if (style.display === "none" || element.matches("title, [aria-disabled=true], .buttons")) return;
        opacity *= style.opacity;
        back = over(back, style.backgroundColor, opacity);
        if (element.matches("svg")) boxes = [];
        if (element.matches("rect")) boxes.push([element.getBoundingClientRect(), style.fill, opacity]);
        if ([...element.childNodes].some(hasText)) {
            const inSvg = element instanceof SVGElement;
            let behind = back;
            if (inSvg) {
                const { x, y, width, height } = element.getBoundingClientRect();
                const [across, down] = [x + width / 2, y + height / 2];
                for (const [box, fill, boxOpacity] of boxes) {
                    const holds = box.left < across && across < box.right && box.top < down && down < box.bottom;
                    if (holds) behind = over(behind, fill, boxOpacity);
                }
            }
            const both = [over(behind, inSvg ? style.fill : style.color, opacity), behind].map(luminance);
            const ratio = (Math.max(...both) + 0.05) / (Math.min(...both) + 0.05);
            if (ratio < (element.closest(".faded") ? 3 : 4.5)) {
                const kind = `${element.localName}.${element.getAttribute("class") ?? ""}`;
                problems.set(kind, `contrast ${ratio.toFixed(2)} in ${kind}: ${element.textContent.slice(0, 40)}`);
            }
        }
        for (const child of element.children) look(child, back, opacity);
    };
    look(document.querySelector("main"), parse(getComputedStyle(document.documentElement).backgroundColor).slice(0, 3), 1);
    return [...problems.values()];
}
