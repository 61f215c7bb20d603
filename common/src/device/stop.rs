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
    use std::process::Command;
    use std::{env, fs};

    /// Tells the child how to end, and `CLEANED_UP` names the file that its clean-up code writes.
    const END_WITH: &str = "SET_AND_BINDING_TEST_END_WITH";
    const CLEANED_UP: &str = "SET_AND_BINDING_TEST_CLEANED_UP";

    extern "C" fn clean_up() {
        if let Some(path) = env::var_os(CLEANED_UP) {
            fs::write(path, "").unwrap();
        }
    }

    /// Windows calls this whenever it calls each DLL's `DllMain`.
    #[cfg(windows)]
    #[used]
    #[unsafe(link_section = ".CRT$XLC")]
    static LIKE_DLL_MAIN: extern "system" fn(usize, u32, usize) = {
        extern "system" fn callback(_module: usize, reason: u32, _reserved: usize) {
            const DLL_PROCESS_DETACH: u32 = 0;
            if reason == DLL_PROCESS_DETACH {
                clean_up();
            }
        }
        callback
    };

    #[test]
    fn stop_skips_the_clean_up_that_exit_runs() {
        if let Ok(end_with) = env::var(END_WITH) {
            #[cfg(not(windows))]
            {
                unsafe extern "C" {
                    safe fn atexit(function: extern "C" fn()) -> std::ffi::c_int;
                }
                atexit(clean_up);
            }
            match &*end_with {
                "stop" => super::stop(),
                _ => std::process::exit(1),
            }
        }
        let folder = tempfile::tempdir().unwrap();
        let cleans_up = |end_with| {
            let file = folder.path().join(end_with);
            let mut child = Command::new(env::current_exe().unwrap());
            child.arg("stop_skips_the_clean_up_that_exit_runs");
            let ended = child
                .env(END_WITH, end_with)
                .env(CLEANED_UP, &file)
                .output();
            assert_eq!(ended.unwrap().status.code(), Some(1), "{end_with}");
            file.exists()
        };
        assert_eq!(["exit", "stop"].map(cleans_up), [true, false]);
    }
}
