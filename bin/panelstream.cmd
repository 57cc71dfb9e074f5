@echo off
rem Runs panelstream on Windows, from a distribution or from a checkout that has been built.
rem   PANELSTREAM_JAVA_HOME  the Java to use, instead of JAVA_HOME's or the one on the path
rem   PANELSTREAM_OPTS       more options for the JVM, such as -Xmx16g
setlocal
set "jar=%~dp0..\panelstream.jar"
if not exist "%jar%" set "jar=%~dp0..\app\target\panelstream.jar"
if not exist "%jar%" (
  echo error: panelstream.jar is missing; in a checkout, run: mvn -Dquick -DskipTests package 1>&2
  exit /b 2
)
set "java="
for %%j in (java.exe) do set "java=%%~$PATH:j"
if exist "%JAVA_HOME%\bin\java.exe" set "java=%JAVA_HOME%\bin\java.exe"
if defined PANELSTREAM_JAVA_HOME set "java=%PANELSTREAM_JAVA_HOME%\bin\java.exe"
if not exist "%java%" (
  echo error: found no Java 17 or later. Install it with "winget install EclipseAdoptium.Temurin.21.JRE", or set PANELSTREAM_JAVA_HOME 1>&2
  exit /b 2
)
"%java%" --add-modules jdk.incubator.vector --enable-native-access=ALL-UNNAMED -Dfile.encoding=UTF-8 ^
  -XX:MaxRAMPercentage=75 -Xlog:disable -Xlog:all=error:stderr %PANELSTREAM_OPTS% -jar "%jar%" %*
exit /b %ERRORLEVEL%
