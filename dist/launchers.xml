<?xml version="1.0" encoding="UTF-8"?>
<component xmlns="http://maven.apache.org/ASSEMBLY-COMPONENT/2.2.0">
  <files>
    <file>
      <source>../bin/panelstream</source>
      <outputDirectory>bin</outputDirectory>
      <fileMode>0755</fileMode>
    </file>
    <file>
      <source>../bin/panelstream.cmd</source>
      <outputDirectory>bin</outputDirectory>
    </file>
    <!-- Its manifest finds the other jars in the lib folder beside it. -->
    <file>
      <source>../app/target/panelstream.jar</source>
    </file>
  </files>
</component>
