package com.openexchange.admin.rmi.exceptions;

public class InvalidCredentialsException extends AbstractAdminRmiException {
    private static final long serialVersionUID = -3112851238972935356L;
}
