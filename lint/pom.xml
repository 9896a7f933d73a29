<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.onlooker</groupId>
    <artifactId>onlooker</artifactId>
    <version>0.2.0</version>
  </parent>

  <!-- Error Prone triples the time to compile, and uses one core. So the two libraries are built
       without it, and compiled again here, on the other core, while the node is being built. -->
  <artifactId>onlooker-lint</artifactId>
  <name>Onlooker lint</name>
  <description>Runs Error Prone and NullAway on the witness and the monitor. It makes nothing.</description>

  <properties>
    <maven.install.skip>true</maven.install.skip>
    <documentation.phase>none</documentation.phase>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.onlooker</groupId>
      <artifactId>onlooker-monitor</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>org.checkerframework</groupId>
      <artifactId>checker-qual</artifactId>
      <scope>provided</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <executions>
          <execution>
            <id>default-compile</id>
            <configuration>
              <compileSourceRoots>
                <root>${project.basedir}/../witness/src/main/java</root>
                <root>${project.basedir}/../monitor/src/main/java</root>
              </compileSourceRoots>
            </configuration>
          </execution>
          <execution>
            <id>default-testCompile</id>
            <configuration>
              <compileSourceRoots>
                <root>${project.basedir}/../witness/src/test/java</root>
                <root>${project.basedir}/../monitor/src/test/java</root>
              </compileSourceRoots>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <executions>
          <execution>
            <id>default-test</id>
            <phase>none</phase>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <executions>
          <execution>
            <id>default-jar</id>
            <phase>none</phase>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
