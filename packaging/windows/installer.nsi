; Installs Kinetone for one user, without an administrator.
; scripts/package-windows defines WORK, VERSION, NUMBERS, SIZE_KB and INSTALLER.

Target amd64-unicode
SetCompressor /SOLID lzma
RequestExecutionLevel user
ManifestDPIAware true

!include LogicLib.nsh
!include MUI2.nsh

!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Kinetone"

Name "Kinetone"
OutFile "${INSTALLER}"
InstallDir "$LOCALAPPDATA\Programs\Kinetone"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" "InstallLocation"
BrandingText "Kinetone ${VERSION}"

VIProductVersion "${NUMBERS}"
VIAddVersionKey "ProductName" "Kinetone"
VIAddVersionKey "ProductVersion" "${VERSION}"
VIAddVersionKey "FileVersion" "${VERSION}"
VIAddVersionKey "FileDescription" "Kinetone's installer"
VIAddVersionKey "LegalCopyright" "MIT or Apache-2.0"

!define MUI_ICON "${WORK}/kinetone.ico"
!define MUI_UNICON "${WORK}/kinetone.ico"

!define MUI_WELCOMEPAGE_TEXT "Kinetone turns movement in front of a webcam into sound.$\n$\n\
    It is installed for you alone, and needs no administrator and no internet.$\n$\n\
    It is free software. Its licences are in the folder $\"licences$\" beside it."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!define MUI_FINISHPAGE_TEXT "Kinetone is in the Start menu."
!define MUI_FINISHPAGE_RUN "$INSTDIR\kinetone-window.exe"
!insertmacro MUI_PAGE_FINISH

!define MUI_UNCONFIRMPAGE_TEXT_TOP "Kinetone will be removed. Recordings, people's profiles and presets are kept."
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES

!insertmacro MUI_LANGUAGE "English"

; A program that is running cannot be opened for writing, and could be neither replaced nor removed.
!macro WaitUntilClosed
    ${DoWhile} ${FileExists} "$INSTDIR\kinetone.exe"
        ClearErrors
        FileOpen $0 "$INSTDIR\kinetone.exe" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Kinetone is running. Close it first." /SD IDCANCEL IDCANCEL`
            Abort "Kinetone is running."
        ${EndIf}
    ${Loop}
!macroend

Section
    !insertmacro WaitUntilClosed
    ; An older version knows which files are its own.
    ${If} ${FileExists} "$INSTDIR\uninstall.exe"
        ExecWait '"$INSTDIR\uninstall.exe" /S _?=$INSTDIR'
    ${EndIf}

    SetOutPath "$INSTDIR"
    File /r "${WORK}/Kinetone/*"
    WriteUninstaller "$INSTDIR\uninstall.exe"

    ; The shortcuts start here, so that nobody's files land among the program's.
    SetOutPath "$DOCUMENTS"
    CreateShortcut "$SMPROGRAMS\Kinetone.lnk" "$INSTDIR\kinetone-window.exe"
    CreateShortcut "$SMPROGRAMS\Kinetone terminal.lnk" "$INSTDIR\kinetone-terminal.cmd" "" "$INSTDIR\kinetone.exe"

    WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayName" "Kinetone"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayVersion" "${VERSION}"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayIcon" "$INSTDIR\kinetone-window.exe"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "Publisher" "The Kinetone project"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "InstallLocation" "$INSTDIR"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "UninstallString" '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${UNINSTALL_KEY}" "QuietUninstallString" '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" "EstimatedSize" ${SIZE_KB}
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoModify" 1
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoRepair" 1
SectionEnd

Section "Uninstall"
    !insertmacro WaitUntilClosed
    !include "${WORK}/remove.nsh"
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    Delete "$SMPROGRAMS\Kinetone.lnk"
    Delete "$SMPROGRAMS\Kinetone terminal.lnk"
    DeleteRegKey HKCU "${UNINSTALL_KEY}"
SectionEnd
