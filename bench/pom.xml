<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.panelstream</groupId>
    <artifactId>panelstream-parent</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>panelstream-bench</artifactId>
  <description>Times panelstream beside its peers. Not part of the product.</description>

  <properties>
    <maven.install.skip>true</maven.install.skip>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.panelstream</groupId>
      <artifactId>panelstream-app</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>
</project>
