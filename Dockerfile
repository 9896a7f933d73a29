FROM maven:3.9-eclipse-temurin-17 AS build
WORKDIR /src
COPY . .
RUN mvn -B -q -Dquick -Dmaven.test.skip=true package
# The jar tool unpacks a zip, but drops its modes.
WORKDIR /release
RUN jar -xf /src/node/target/onlooker-*.zip && mv onlooker-* onlooker && chmod 755 onlooker/bin/onlooker

FROM eclipse-temurin:17-jre
COPY --from=build /release/onlooker /opt/onlooker
# A node that has run out of memory must end, so that it is started again. With a read-only root
# and no /tmp, native libraries unpack in the home folder.
RUN echo -XX:+ExitOnOutOfMemoryError >>/opt/onlooker/jvm.options \
 && useradd --system --uid 10001 --home-dir /data --no-create-home onlooker \
 && install -d -o onlooker -m 700 /data \
 && ln -s /opt/onlooker/bin/onlooker /usr/local/bin/onlooker
USER 10001
VOLUME /data
EXPOSE 7380
ENTRYPOINT ["onlooker"]
CMD ["run", "--config", "/data/onlooker.yaml"]
