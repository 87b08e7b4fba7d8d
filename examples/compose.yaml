# This file has five slips, for `fpatr validate` to find.
services:
  web:
    image: nginx:1.27
    ports:
      - "8080:80"
      - 99999
    depends_on: [api]
    restart: allways
  app:
    imgae: shop/app
    environment:
      WORKERS: 4
