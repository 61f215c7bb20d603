//! Ends the process from inside a Vulkan call.

/// Ends the process with status 1, and runs no clean-up code.
///
/// `std::process::exit` would run the validation layer's destructors while the layer is in the
/// middle of a call, which can crash or hang.
pub fn stop() -> ! {
    #[cfg(not(windows))]
    {
        unsafe extern "C" {
            safe fn _exit(status: std::ffi::c_int) -> !;
        }
        _exit(1)
    }
    // On Windows even `_exit` runs the destructors of every DLL.
    #[cfg(windows)]
    {
        #[link(name = "kernel32")]
        unsafe extern "system" {
            fn GetCurrentProcess() -> *mut std::ffi::c_void;
            fn TerminateProcess(process: *mut std::ffi::c_void, status: u32) -> i32;
        }
        // SAFETY: a process always has the right to end itself, and then the call does not return.
        unsafe { TerminateProcess(GetCurrentProcess(), 1) };
        std::process::abort()
    }
}

#[cfg(test)]
mod tests {
    use std::ffi::{c_char, c_int, c_void};
    use std::process::Command;
    use std::{env, fs};

    /// Tells the child how to end.
    const END_WITH: &str = "SET_AND_BINDING_TEST_END_WITH";

    unsafe extern "C" {
        fn fopen(path: *const c_char, mode: *const c_char) -> *mut c_void;
        fn fputs(text: *const c_char, file: *mut c_void) -> c_int;
    }

    /// The C library's clean-up code flushes its open files. On Windows that is a DLL's destructor.
    #[test]
    fn stop_skips_the_clean_up_that_exit_runs() {
        if let Ok(end_with) = env::var(END_WITH) {
            // SAFETY: the strings end in a zero, and the file is open.
            unsafe {
                let file = fopen(c"log".as_ptr(), c"w".as_ptr());
                assert!(!file.is_null());
                fputs(c"flushed".as_ptr(), file);
            }
            match &*end_with {
                "stop" => super::stop(),
                _ => std::process::exit(1),
            }
        }
        let folder = tempfile::tempdir().unwrap();
        let log = |end_with| {
            let mut child = Command::new(env::current_exe().unwrap());
            child.arg("stop_skips_the_clean_up_that_exit_runs");
            let ended = child.env(END_WITH, end_with).current_dir(&folder).output();
            assert_eq!(ended.unwrap().status.code(), Some(1), "{end_with}");
            fs::read_to_string(folder.path().join("log")).unwrap()
        };
        assert_eq!(["exit", "stop"].map(log), ["flushed", ""]);
    }
}
