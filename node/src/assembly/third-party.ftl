<#-- The build lists the libraries. Look inside a new one's jar, and add what it embeds by hand. -->
Third-party software in onlooker.jar
====================================

Onlooker itself is under the Apache License 2.0, in LICENSE. The libraries below keep their own
licences. Their code is unchanged, and each one's source is published under the coordinates
given, with the classifier "sources".

  licenses/ARTIFACT/     the licences and notices of that library, and of what it embeds
  licenses/LICENCE.txt   the standard text of a licence, for libraries that bring none

Where a library offers a choice, it is used under Apache-2.0 if that is offered. Logback is used
under EPL-2.0. Its source is also at https://github.com/qos-ch/logback.


Libraries
---------

<#list dependencyMap as entry>
<#assign library = entry.getKey()/>
${library.groupId}:${library.artifactId}:${library.version}
  Licence: ${entry.getValue()?join(" OR ")}
<#if library.url??>
  Home:    ${library.url}
</#if>

</#list>

Embedded in those libraries
---------------------------

AmazonCorrettoCryptoProvider
  Its native library contains AWS-LC (Apache-2.0 OR ISC), with code from BoringSSL (ISC), OpenSSL
  and SSLeay (their own licences), fiat-crypto (MIT), s2n-bignum (Apache-2.0 OR ISC OR MIT-0) and
  the reference code of Kyber and Dilithium (public domain).
  This product includes software developed by the OpenSSL Project for use in the OpenSSL Toolkit
  (http://www.openssl.org/). This product includes cryptographic software written by Eric Young
  (eay@cryptsoft.com).

hazelcast
  Under Apache-2.0: hazelcast-tpc-engine, jackson-annotations, jackson-core, jackson-databind,
  jackson-jr-objects, jackson-jr-annotation-support, HikariCP, jctools-core, objenesis,
  snakeyaml-engine and everit-json-schema. Also classgraph and FastDoubleParser (MIT), json from
  JSON.org (public domain), and the code that its own NOTICE names.

jackson-core
  FastDoubleParser and Schubfach (MIT), and the code that FastDoubleParser's own files name.

java-json-canonicalization
  Number formatting from Mozilla (MPL-2.0), V8 (BSD-3-Clause) and David M. Gay's dtoa.

jna
  Its native libraries contain libffi (MIT).

netty-common
  jctools-core and jctools-core-jdk11 (Apache-2.0). Netty's jars have no notice of their own; the
  project's is at https://github.com/netty/netty/blob/4.2/NOTICE.txt.

okhttp-jvm
  The Public Suffix List (MPL-2.0), whose source is at https://publicsuffix.org/list/.

opentelemetry-sdk-trace
  jctools-core (Apache-2.0).

postgresql
  OnGres SCRAM and StringPrep (BSD-2-Clause).

prometheus-metrics-exposition-formats
  Protocol Buffers (BSD-3-Clause).

sqlite-jdbc
  SQLite (public domain), and code from the Zentus driver (BSD-2-Clause).
