@echo off
rem A command prompt that knows `kinetone`. The user's own PATH is left as it is.
set "PATH=%~dp0;%PATH%"
title Kinetone
echo Type "kinetone --help" for the commands.
"%ComSpec%" /k
