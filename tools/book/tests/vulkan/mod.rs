//! The book's Vulkan names, validation ids and code are all real.

mod ids;

use crate::assert_refused;
use crate::checkout::{Checkout, PAGE, book, real_checkout};

/// The reference pages that a page with `text` links to, in order.
fn linked(text: &str) -> Vec<String> {
    let html = Checkout::with_page(text).page_html();
    let links = html.split("https://docs.vulkan.org/refpages/latest/refpages/source/");
    let pages = links
        .skip(1)
        .map(|rest| rest.split_once(".html").unwrap().0);
    pages.map(str::to_owned).collect()
}

#[test]
fn names_link_to_their_pages_in_both_spellings() {
    let names = [
        ("vkCmdDraw", "vkCmdDraw"),
        ("VkWriteDescriptorSet", "VkWriteDescriptorSet"),
        ("VK_KHR_push_descriptor", "VK_KHR_push_descriptor"),
        ("VK_SHADER_STAGE_VERTEX_BIT", "VkShaderStageFlagBits"),
        ("VK_IMAGE_VIEW_TYPE_2D", "VkImageViewType"),
        ("VK_PRESENT_MODE_FIFO_KHR", "VkPresentModeKHR"),
        ("VK_QUERY_RESULT_64_BIT", "VkQueryResultFlagBits"),
        ("VK_FORMAT_ASTC_4x4_SRGB_BLOCK", "VkFormat"),
        ("VK_ERROR_OUT_OF_POOL_MEMORY", "VkResult"),
        ("cmd_bind_descriptor_sets", "vkCmdBindDescriptorSets"),
        ("cmd_begin_rendering", "vkCmdBeginRendering"),
        ("cmd_push_descriptor_set", "vkCmdPushDescriptorSetKHR"),
        ("vk::DescriptorPoolSize", "VkDescriptorPoolSize"),
        ("vk::DescriptorSet", "VkDescriptorSet"),
        ("vk::DescriptorType::SAMPLER", "VkDescriptorType"),
    ];
    let text = names.map(|(name, _)| format!("`{name}`")).join("\n");
    assert_eq!(linked(&text), names.map(|(_, page)| page));
}

#[test]
fn only_the_first_mention_in_a_section_s_prose_is_linked() {
    let text = "`vkCmdDraw` `cmd_draw` [`VkImage`](#one) `first_set`\n\n\
                ## `VkBuffer`\n\n```text\nVkFence\n```\n\n`cmd_draw`";
    assert_eq!(linked(text), ["vkCmdDraw", "vkCmdDraw"]);
}

#[test]
fn a_function_of_our_own_is_not_taken_for_ash_s() {
    let checkout = Checkout::with_page("`create_sampler`");
    assert!(checkout.page_html().contains("vkCreateSampler"));
    checkout.write("chapters/00-start/src/main.rs", "fn create_sampler() {}\n");
    assert!(!checkout.page_html().contains("vkCreateSampler"));
}

#[test]
fn ash_has_every_vulkan_name_in_the_book() {
    let output = book(&real_checkout()).arg("names").output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{said}");
}

#[test]
fn a_wrong_name_is_found_in_a_page_a_diagram_and_a_lab() {
    let wrong = [
        "vkCmdBindDescriptorSet",
        "VkDescriptorPoolSizes",
        "VK_DESCRIPTOR_TYPE_TEXEL_BUFFER",
        "VK_EXT_push_descriptor",
        "vk::DescriptorWrite",
        "vk::DescriptorType::VERTEX",
        "vk::DescriptorPoolSize::count",
        "cmd_bind_sets",
        "maxBoundSets",
    ];
    let right = "maxBoundDescriptorSets maxPerStage* VK_WHOLE_SIZE vk::DescriptorPoolSize::ty";
    let checkout = Checkout::with_page(&format!("{right} {}", wrong.join(" ")));
    let svg = "<svg><text>VkSet</text></svg>";
    checkout.write("book/src/diagrams/good.svg", svg);
    checkout.write("labs/01-next/a.toml", "\nhints = ['See pSets.']");
    let mut expected = wrong.map(|name| format!("{PAGE}:3: {name}")).to_vec();
    expected.push("book/src/diagrams/good.svg:1: VkSet".to_owned());
    expected.push("labs/01-next/a.toml:2: pSets".to_owned());
    assert_eq!(checkout.unknown_names(), expected);
}

#[test]
fn typed_code_is_refused_unless_it_is_a_sketch_and_says_so() {
    for fence in ["rust", "rust,ignore", "glsl", "slang", ""] {
        assert_refused(&format!("```{fence}\nf();\n```"), "typed by hand");
    }
    let text = "- In a list:\n\n  ```glsl,sketch\n  f();\n  ```\n  And *on*.";
    let html = Checkout::with_page(text).page_html();
    let order = ["<li>", "A sketch", "f();", "</figure>", "<em>on", "</li>"];
    let places = order.map(|text| html.find(text).expect(text));
    assert!(places.is_sorted(), "{html}");
}

#[test]
fn the_map_follows_the_manifests() {
    let checkout = Checkout::with_page("{{#map}}");
    let trunks = || checkout.page_html().matches("<ol>").count();
    assert_eq!(trunks(), 1);
    let path = "chapters/01-next/Cargo.toml";
    checkout.write(path, &checkout.read(path).replace("base =", "# base ="));
    assert_eq!(trunks(), 2);
}
