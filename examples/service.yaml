name: wiki
tier: staging
port: 8080
replicas: 1
