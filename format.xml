<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.onlooker</groupId>
    <artifactId>onlooker</artifactId>
    <version>0.2.0</version>
    <relativePath>pom.xml</relativePath>
  </parent>

  <!-- A module of its own, so that it runs beside the others. It lies here because Spotless reads
       nothing above its pom's folder. -->
  <artifactId>onlooker-format</artifactId>
  <packaging>pom</packaging>
  <name>Onlooker format</name>
  <description>Runs Spotless on all the code. It makes nothing.</description>

  <properties>
    <spotless.skip>false</spotless.skip>
    <maven.install.skip>true</maven.install.skip>
    <documentation.phase>none</documentation.phase>
  </properties>

  <build>
    <plugins>
      <plugin>
        <groupId>com.diffplug.spotless</groupId>
        <artifactId>spotless-maven-plugin</artifactId>
        <configuration>
          <java>
            <includes>
              <include>*/src/*/java/**/*.java</include>
            </includes>
            <googleJavaFormat>
              <version>1.28.0</version>
              <reflowLongStrings>true</reflowLongStrings>
            </googleJavaFormat>
          </java>
        </configuration>
        <executions>
          <execution>
            <phase>validate</phase>
            <goals>
              <goal>check</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
