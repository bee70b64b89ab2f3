#!/usr/bin/env bash
# Checks that the C# client's generated code is current, lints it, and runs its sample and tests against the daemon.
source .ci/checks/clients/common.sh
python_tools
conda_package dotnet-8 dotnet-sdk=8
export DOTNET_ROOT=$cache/dotnet-8/lib/dotnet DOTNET_CLI_HOME=$cache/dotnet-home
export DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_NOLOGO=1 DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE=1
export DOTNET_GENERATE_ASPNET_CERTIFICATE=false DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1 MSBUILDDISABLENODEREUSE=1
dotnet=$DOTNET_ROOT/dotnet

lint_python clients/dotnet
"$tools/mypy" --strict --ignore-missing-imports clients/dotnet/generate.py
"$tools/python" clients/dotnet/generate.py --check

# The build runs .NET's analysers.
"$dotnet" build clients/dotnet/Tests -warnaserror --disable-build-servers --verbosity quiet
"$dotnet" format whitespace clients/dotnet --folder --verify-no-changes --exclude '**/obj' '**/Generated'

start_daemon
"$dotnet" clients/dotnet/Tests/bin/Debug/net8.0/Tests.dll
check_sample "$dotnet" clients/dotnet/Sample/bin/Debug/net8.0/Sample.dll
