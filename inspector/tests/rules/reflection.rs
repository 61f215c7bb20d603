//! SPIR-V that no chapter has. The committed traces cover the chapters' own shaders.

use std::fs;

use fastrand::Rng;
use inspector::call::Stages;
use inspector::reflect;

/// Two entry points. "a" calls a function that loads from `sampler [2 * N]` at binding 7, where `N`
/// is specialization constant 5, and 3 by default. "b" uses nothing.
fn module() -> Vec<u32> {
    let instructions: &[(u32, &[u32])] = &[
        (15, &[5, 20, b'a'.into()]), // EntryPoint
        (15, &[5, 22, b'b'.into()]),
        (71, &[2, 1, 5]),         // Decorate: SpecId
        (71, &[8, 33, 7]),        // Decorate: Binding
        (21, &[1, 32, 1]),        // TypeInt
        (50, &[1, 2, 3]),         // SpecConstant
        (43, &[1, 3, 2]),         // Constant
        (52, &[1, 4, 132, 2, 3]), // SpecConstantOp: IMul
        (26, &[5]),               // TypeSampler
        (28, &[6, 5, 4]),         // TypeArray
        (32, &[7, 0, 6]),         // TypePointer
        (59, &[7, 8, 0]),         // Variable
        (54, &[9, 20, 0, 10]),    // Function
        (57, &[9, 30, 21]),       // FunctionCall
        (54, &[9, 21, 0, 10]),
        (61, &[6, 31, 8]), // Load
        (54, &[9, 22, 0, 10]),
    ];
    let mut code = vec![0x0723_0203, 0x0001_0000, 0, 32, 0];
    for &(opcode, operands) in instructions {
        code.push((operands.len() as u32 + 1) << 16 | opcode);
        code.extend(operands);
    }
    code
}

#[test]
fn an_entry_point_has_the_variables_that_it_uses_with_their_specialized_lengths() {
    let found = |entry, constants| {
        let shader = reflect::shader("", Stages::COMPUTE, &module(), entry, constants);
        let variables = shader.variables.iter().map(|it| (it.binding, it.count));
        shader.unreadable.map_or(Ok(variables.collect()), Err)
    };
    assert_eq!(found("a", &[]), Ok(vec![(7, Some(6))]));
    let ten = [(5, &10_u32.to_ne_bytes()[..])];
    assert_eq!(found("a", &ten), Ok(vec![(7, Some(20))]));
    assert_eq!(found("b", &[]), Ok(vec![]));
    assert!(found("c", &[]).unwrap_err().contains("no entry point"));
}

#[test]
fn damaged_spirv_causes_no_panic() {
    let (mut random, mut outcomes) = (Rng::with_seed(0), Vec::new());
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../shaders/spirv")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|end| end != "spv") {
            continue;
        }
        let mut code = ash::util::read_spv(&mut fs::File::open(path).unwrap()).unwrap();
        let is_read = |code: &[u32]| {
            let shader = reflect::shader("", Stages::VERTEX, code, "main", &[]);
            shader.unreadable.is_none()
        };
        assert!(is_read(&code));
        for _ in 0..20 {
            let at = random.usize(..code.len());
            code[at] = [random.u32(..200), u32::MAX][random.usize(..2)];
            outcomes.push(is_read(&code));
        }
    }
    assert!(outcomes.contains(&true) && outcomes.contains(&false));
}
