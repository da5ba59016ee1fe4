FROM openpolicyagent/opa:1.22.4-static AS opa

FROM maven:3.9.9-eclipse-temurin-17 AS build
WORKDIR /source
COPY . .
RUN --mount=type=cache,target=/root/.m2 \
    mvn -B -Dquick -Dmaven.test.skip=true package \
    && javac -proc:none -cp 'target/release/lib/*' -d target/frankfurter examples/frankfurter/Frankfurter.java

FROM eclipse-temurin:17.0.15_6-jre-jammy AS runtime
COPY --from=build /source/target/release /opt/fieldgate
USER 10001:10001

# The example upstream: docker build --target frankfurter
FROM runtime AS frankfurter
COPY --from=build /source/target/frankfurter /source/examples/frankfurter/schema.graphql /opt/frankfurter/
EXPOSE 4000
ENTRYPOINT ["java", "-Xmx96m", "-cp", "/opt/frankfurter:/opt/fieldgate/lib/*", "Frankfurter", "/opt/frankfurter/schema.graphql"]
CMD ["0.0.0.0", "4000"]

# The sidecar. It needs /bin/sh, and writes only under /tmp.
FROM runtime AS fieldgate
COPY --from=opa /opa /usr/local/bin/opa
ENV PATH=/opt/fieldgate/bin:$PATH
EXPOSE 8080
HEALTHCHECK --interval=10s --start-period=90s \
    CMD ["bash", "-c", "exec 3<>/dev/tcp/127.0.0.1/${FIELDGATE_ADMIN_PORT:-9000} && printf 'GET /q/health/ready HTTP/1.0\\r\\nHost: localhost\\r\\n\\r\\n' >&3 && head -n 1 <&3 | grep -q ' 200 '"]
ENTRYPOINT ["fieldgate"]
CMD ["serve"]
