FROM maven:3.9-eclipse-temurin-17 AS build
WORKDIR /src
COPY . .
RUN mvn -B -q -Dquick -Dmaven.test.skip=true package

FROM eclipse-temurin:17-jre
RUN useradd --system --uid 10001 --no-create-home onlooker \
 && install -d -o onlooker -m 700 /data \
 && printf '#!/bin/sh\nexec java -XX:MaxTenuringThreshold=1 -XX:G1PeriodicGCInterval=60000 -XX:-G1UseAdaptiveIHOP -XX:InitiatingHeapOccupancyPercent=70 $JAVA_OPTS -jar /opt/onlooker.jar "$@"\n' > /usr/local/bin/onlooker \
 && chmod 755 /usr/local/bin/onlooker
COPY --from=build /src/node/target/onlooker.jar /opt/onlooker.jar
USER 10001
VOLUME /data
EXPOSE 7380
ENTRYPOINT ["onlooker"]
CMD ["run", "--config", "/data/onlooker.yaml"]
