// `launch PROGRAM ARGUMENT...` runs a program under Wine, and ends with the status that Windows gives for it.
//
// When a program ends with other threads alive, Wine's own clean-up hangs about once in a hundred times. Wine then
// kills the Unix process, whose status is lost. This program has one thread, and so is safe from that.

#include <windows.h>

#include <shlwapi.h>
#include <stdio.h>

int main(void) {
    // The job ends the program if the launcher is killed.
    HANDLE job = CreateJobObjectW(NULL, NULL);
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits = {.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE};
    SetInformationJobObject(job, JobObjectExtendedLimitInformation, &limits, sizeof limits);

    STARTUPINFOW start = {.cb = sizeof start};
    PROCESS_INFORMATION child;
    WCHAR *command = PathGetArgsW(GetCommandLineW());
    if (!CreateProcessW(NULL, command, NULL, NULL, TRUE, 0, NULL, NULL, &start, &child)) {
        fprintf(stderr, "launch: error %lu\n", GetLastError());
        return 127;
    }
    AssignProcessToJobObject(job, child.hProcess);
    // Ctrl-C is for the program alone.
    SetConsoleCtrlHandler(NULL, TRUE);

    DWORD status = 127;
    WaitForSingleObject(child.hProcess, INFINITE);
    GetExitCodeProcess(child.hProcess, &status);
    return (int)status;
}
