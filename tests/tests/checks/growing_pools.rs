//! Chapter 15's allocator: when the driver refuses it, and over a long run.

use std::process::Command;

use checks::{Ended, SMALL, Screenshot, Setup, Shot, chapter};

const ALLOCATE: &str = "vkAllocateDescriptorSets";
const CREATE_POOL: &str = "vkCreateDescriptorPool";
const REFUSALS: [&str; 2] = ["ERROR_OUT_OF_POOL_MEMORY", "ERROR_FRAGMENTED_POOL"];
/// The frame sets and the object sets, which are allocated before any of the allocator's.
const FIXED_SETS: usize = 16;
/// The fixed sets' pool, and the allocator's pools of 2, 4 and 8.
const POOLS: usize = 4;

fn command(flags: &[&str], rules: &str) -> Command {
    let mut command = Setup::usual().chapter(chapter("15"));
    command.args(flags).env("SET_AND_BINDING_INJECT", rules);
    command
}

/// How many calls of `function` a rule matched. The layer must have said nothing.
#[track_caller]
fn calls(ended: &Ended, function: &str) -> usize {
    ended.assert_valid();
    ended.err.matches(&format!("injected: {function}:")).count()
}

#[test]
fn either_refusal_moves_on_to_another_pool_and_leaves_the_picture_alone() {
    let expected = Setup::usual().shot(chapter("15"), SMALL).picture();
    let folder = tempfile::tempdir().unwrap();
    for refusal in REFUSALS {
        // Of the allocator's calls, the 2nd is to its newest pool, and the 8th comes in frame 1.
        // Refusing the 2nd, 4th and 6th leaves each of three pools with a single set.
        for (refused, pools) in [
            (&[2][..], POOLS),
            (&[8], POOLS + 1),
            (&[2, 4, 6], POOLS + 1),
        ] {
            let rule = |call| format!("{ALLOCATE}:{}:{refusal},", FIXED_SETS + call);
            let rules: String = refused.iter().map(rule).collect();
            let rules = format!("{rules}{CREATE_POOL}:1+:SUCCESS");
            let path = folder.path().join(format!("{refusal}{refused:?}.png"));
            let ended = checks::run(command(SMALL, &rules).arg("--screenshot").arg(&path));
            ended.assert_says(0, &[refusal]);
            assert_eq!(calls(&ended, ALLOCATE), refused.len(), "{rules}");
            assert_eq!(calls(&ended, CREATE_POOL), pools, "{rules}");
            assert!(Screenshot::open(&path).unwrap() == expected, "{rules}");
        }
    }
}

#[test]
fn a_driver_that_refuses_everything_is_reported_after_one_new_pool() {
    for refusal in REFUSALS {
        // From the allocator's first call, and from its second, when it has a pool to try first.
        for call in [1, 2] {
            let first = FIXED_SETS + call;
            let rules = format!("{ALLOCATE}:{first}+:{refusal},{CREATE_POOL}:1+:SUCCESS");
            let ended = Shot::take(&mut command(SMALL, &rules)).ended;
            ended.assert_says(1, &["a new pool refused its first set"]);
            assert_eq!(calls(&ended, ALLOCATE), call);
            assert_eq!(calls(&ended, CREATE_POOL), 1 + call);
        }
    }
}

#[test]
fn running_out_of_memory_is_not_taken_for_a_full_pool() {
    let call = FIXED_SETS + 2;
    let rules = format!("{ALLOCATE}:{call}:ERROR_OUT_OF_DEVICE_MEMORY");
    let ended = Shot::take(&mut command(SMALL, &rules)).ended;
    ended.assert_says(1, &["Memory ran out."]);
}

/// Runs `frames` frames in which no pool beyond the usual ones and no more device memory is to be
/// had. Six props each take a new set every 60 frames.
fn assert_churns_within_bounds(frames: usize) {
    let tiny = ["--size", "8x8", "--frames"];
    let run = |frames: usize, rules: &str| {
        Shot::take(command(&tiny, rules).arg(frames.to_string())).ended
    };
    let no_pool = |from| format!("{CREATE_POOL}:{from}+:ERROR_OUT_OF_HOST_MEMORY");
    // One pool fewer does stop it, so the bound is tight and the injection works.
    run(1, &no_pool(POOLS)).assert_says(1, &["Memory ran out."]);

    let count_blocks = "vkAllocateMemory:1+:SUCCESS";
    let blocks = calls(&run(1, count_blocks), "vkAllocateMemory");
    let rules = format!(
        "{},{count_blocks},{ALLOCATE}:1+:SUCCESS",
        no_pool(POOLS + 1)
    );
    let ended = run(frames, &rules);
    ended.assert_says(0, &[]);
    assert_eq!(calls(&ended, CREATE_POOL), 0);
    assert_eq!(calls(&ended, "vkAllocateMemory"), blocks);
    assert!(calls(&ended, ALLOCATE) > FIXED_SETS + frames / 10);
}

/// Long enough to use up the three pools twice over, if no set were freed.
#[test]
fn freed_sets_make_room_for_new_ones() {
    assert_churns_within_bounds(300);
}

#[test]
#[ignore = "slow"]
fn ten_thousand_frames_need_no_more_pools_than_the_first() {
    assert_churns_within_bounds(10_000);
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "slow"]
fn ten_thousand_frames_leave_the_process_no_larger() {
    // The layer keeps records of its own. The run is ended by the test, long before its last frame.
    let flags = ["--size", "8x8", "--frames", "10000000"];
    let marks = [1_000, 11_000].map(|call| format!("vkQueueSubmit2:{call}:SUCCESS"));
    let folder = tempfile::tempdir().unwrap();
    let mut command = command(&flags, &marks.join(","));
    command.args(["--validation", "off", "--screenshot", "unused.png"]);
    let mut program = checks::Running::start(command.current_dir(&folder));
    let [before, after] = marks.map(|mark| {
        checks::wait_until(&mark, || {
            program.assert_alive();
            program.err().contains(&mark)
        });
        let status = std::fs::read_to_string(format!("/proc/{}/status", program.id())).unwrap();
        let kibibytes = |field| {
            let (_, rest) = status.split_once(field).unwrap();
            let number = rest.split_whitespace().next().unwrap();
            number.parse::<u64>().unwrap()
        };
        kibibytes("RssAnon:") + kibibytes("VmSwap:")
    });
    println!("{before} KiB, then {after} KiB");
    // A leak of 64 bytes a frame would be more than this.
    assert!(after < before + 512, "{before} KiB grew to {after} KiB");
}
