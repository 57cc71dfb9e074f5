# docker compose -f compose.yaml -f cuda.yaml up --build
services:
  panelstream:
    image: panelstream:0.1.0-cuda
    build:
      args:
        VARIANT: cuda
    deploy:
      resources:
        reservations:
          devices:
            - driver: nvidia
              count: 1
              capabilities: [gpu]
