// Teaches mdBook's highlighter GLSL and Slang, and colours their listings again.

(() => {
    /**
     * @type {{
     *     registerLanguage(name: string, grammar: () => object): void,
     *     highlightBlock(block: Element): void,
     *     C_LINE_COMMENT_MODE: object,
     *     C_BLOCK_COMMENT_MODE: object,
     * }}
     */
    const hljs = Reflect.get(window, "hljs");

    const keyword = `
        layout uniform buffer shared in out inout const struct flat smooth noperspective precision
        highp mediump lowp readonly writeonly coherent volatile restrict nonuniformEXT rayPayloadEXT
        rayPayloadInEXT hitAttributeEXT shaderRecordEXT if else for while do switch case default
        break continue return discard`;
    const types = [
        "void|bool|float|double|u?int(?:(?:8|16|32|64)_t)?|[biud]?vec[234]|d?mat[234](?:x[234])?",
        "[iu]?(?:sampler|texture|image)(?:[123]D|Cube|Buffer)(?:MS)?(?:Array)?(?:Shadow)?",
        "sampler(?:Shadow)?|[iu]?subpassInput(?:MS)?|accelerationStructureEXT|rayQueryEXT",
    ];
    hljs.registerLanguage("glsl", () => ({
        keywords: { keyword: keyword.trim().split(/\s+/).join(" "), literal: "true false" },
        contains: [
            hljs.C_LINE_COMMENT_MODE,
            hljs.C_BLOCK_COMMENT_MODE,
            { className: "meta", begin: /#\w+/, end: /$/ },
            { className: "type", begin: `\\b(?:${types.join("|")})\\b` },
            { className: "built_in", begin: /\bgl_\w+/ },
            { className: "number", begin: /\b(?:0x[\da-fA-F]+|\d+\.?\d*(?:e[-+]?\d+)?)[uf]?/ },
        ],
    }));

    const slangTypes = [
        "void|(?:bool|half|float|double|u?int)(?:[234](?:x[234])?)?|ParameterBlock|SamplerState",
        "(?:RW)?(?:Texture|Sampler)(?:[123]D|Cube)|(?:RW)?(?:Constant|Structured)?Buffer",
    ];
    hljs.registerLanguage("slang", () => ({
        keywords: {
            keyword: "import struct static const uniform cbuffer register in out if else for return",
            literal: "true false",
        },
        contains: [
            hljs.C_LINE_COMMENT_MODE,
            hljs.C_BLOCK_COMMENT_MODE,
            { className: "meta", begin: /\[\[vk::/, end: /]]/ },
            { className: "meta", begin: /\[shader/, end: /]/ },
            { className: "type", begin: `\\b(?:${slangTypes.join("|")})\\b` },
            { className: "built_in", begin: /\bSV_\w+/ },
            { className: "number", begin: /\b\d+\.?\d*/ },
        ],
    }));

    for (const language of ["glsl", "slang"]) {
        for (const block of document.querySelectorAll(`code.${language}`)) {
            block.replaceChildren(block.textContent ?? "");
            block.className = `language-${language}`;
            hljs.highlightBlock(block);
        }
    }
})();
